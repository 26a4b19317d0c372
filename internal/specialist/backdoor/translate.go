package backdoor

import (
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

// circuit is a formula as a function of its inputs. Every clause is local to its last
// variable. It either cannot be false, by the way in which that variable is computed, or is
// part of a constraint.
type circuit struct {
	*graph
	// signals are by variable. One without a signal yet, or in no open clause, has never.
	signals []signal
	// constraints all hold exactly if the signals are a model.
	constraints []signal
	blocks      int
}

// term is a product of signals: the condition under which a clause forces its last literal.
type term []signal

type translation struct {
	*closure
	*circuit
	// place is each variable's in the closure's order.
	place []int
	// terms are those of one variable at a time, and lie in factors.
	terms   []term
	factors []signal
}

// maxPairs limits the pairs of terms that are compared, to see that no two hold together.
const maxPairs = 1 << 12

// translate needs inputs from which all else follows.
func (c *closure) translate(inputs []flat.Var) *circuit {
	defer c.undo(len(c.order))
	c.add(inputs...)
	if !c.complete() {
		panic("a backdoor leaves variables open")
	}
	t := &translation{closure: c, circuit: &circuit{graph: newGraph(len(inputs), c.spend), signals: make([]signal, c.Vars())}, place: make([]int, c.Vars())}
	for i, v := range c.order {
		t.place[v] = i
	}
	for i, v := range c.order {
		if b := c.decidedIn[v]; b != nil && (i == 0 || c.decidedIn[c.order[i-1]] != b) {
			t.addBlock(b)
			t.blocks++
		}
		t.addVariable(v, slices.Index(inputs, v))
	}
	return t.circuit
}

// addBlock computes the variables that a block decides, which meets its clauses.
func (t *translation) addBlock(b *blockState) {
	var given []signal
	for i, v := range b.vars {
		if b.given>>i&1 != 0 {
			given = append(given, t.signals[v])
		}
	}
	rowsWith := func(wanted members) signal {
		tables := make([]table, max(1<<len(given)/64, 1))
		t.spend(2 * len(b.rows))
		for _, row := range b.rows {
			if index := row.extract(b.given); row&wanted == wanted {
				tables[index/64] |= 1 << (index % 64)
			}
		}
		for used := 1 << len(given); used < 64; used *= 2 {
			tables[0] |= tables[0] << used
		}
		return t.wideFunction(tables, given)
	}
	t.require(rowsWith(0))
	for i, v := range b.vars {
		if t.decidedIn[v] == b {
			t.signals[v] = rowsWith(1 << i)
		} else if b.given>>i&1 == 0 {
			t.require(t.xor(t.signals[v], rowsWith(1<<i)).not())
		}
	}
}

// addVariable takes the variable's place among the inputs, or -1.
func (t *translation) addVariable(v flat.Var, asInput int) {
	t.terms, t.factors = t.terms[:0], t.factors[:0]
	yes, no := v.Positive(), v.Positive().Not()
	forYes, forNo := t.forcing(yes), t.forcing(no)
	if asInput >= 0 && t.decidedIn[v] == nil {
		t.signals[v] = input(asInput)
	}
	switch {
	case asInput >= 0 || t.decidedIn[v] != nil:
		t.forbid(t.signals[v].not(), forYes)
		t.forbid(t.signals[v], forNo)
	case len(forYes) == int(t.count[yes]):
		t.signals[v] = t.define(forYes, forNo)
	case len(forNo) == int(t.count[no]) || len(forNo) < len(forYes):
		t.signals[v] = t.define(forNo, forYes).not()
	default:
		t.signals[v] = t.define(forYes, forNo)
	}
}

// forcing returns a term for each local clause of a literal, but for those of a block that has decided it.
func (t *translation) forcing(l flat.Lit) []term {
	first, v := len(t.terms), l.Var()
	for _, clause := range t.Holding(l) {
		t.spend(3 + int(t.length[clause]))
		local, start := t.length[clause] > 0, len(t.factors)
		if b := t.decidedIn[v]; b != nil {
			if _, met := slices.BinarySearch(b.clauses, clause); met {
				continue
			}
		}
		for other := range t.others(clause, v) {
			local = local && t.place[other.Var()] < t.place[v]
			if !local {
				break
			}
			t.factors = append(t.factors, t.signals[other.Var()]^signal(other.Not()&1))
		}
		if local {
			t.terms = append(t.terms, t.factors[start:])
		}
	}
	return slices.Clip(t.terms[first:])
}

// define returns a signal that holds if one of the terms does, and forbids that together with an opposite one.
func (x *circuit) define(terms, opposite []term) signal {
	if of, ok := operands(terms, opposite); ok {
		forced := tabulate(terms, of)
		x.require(x.function(forced&tabulate(opposite, of), of).not())
		return x.function(forced, of)
	}
	forced := x.sum(terms)
	if len(terms)*len(opposite) <= maxPairs {
		opposite = slices.DeleteFunc(opposite, func(other term) bool {
			return !slices.ContainsFunc(terms, func(own term) bool { return !x.clash(own, other) })
		})
	}
	x.forbid(forced, opposite)
	return forced
}

// clash reports whether two terms, unless they are very long, are seen to exclude each other.
func (x *circuit) clash(a, b term) bool {
	if len(a)*len(b) > maxPairs {
		return false
	}
	x.spend(1 + len(a)*len(b)/8)
	return slices.ContainsFunc(a, func(s signal) bool { return slices.Contains(b, s.not()) })
}

func (x *circuit) forbid(s signal, terms []term) {
	if s != never {
		x.require(x.and(s, x.sum(terms)).not())
	}
}

func (x *circuit) require(s signal) {
	if s != always {
		x.constraints = append(x.constraints, s)
	}
}

func (x *circuit) sum(terms []term) signal {
	sum := never
	for _, factors := range terms {
		product := always
		slices.Sort(factors)
		for _, s := range factors {
			product = x.and(product, s)
		}
		sum = x.or(sum, product)
	}
	return sum
}

// operands returns the nodes in the terms, the latest first. It reports false if they are too many for a table.
func operands(sides ...[]term) (of []signal, ok bool) {
	of = make([]signal, 0, len(rowsWhere))
	for _, terms := range sides {
		for _, factors := range terms {
			for _, s := range factors {
				if s <= always || slices.Contains(of, s&^1) {
					continue
				} else if len(of) == len(rowsWhere) {
					return nil, false
				}
				of = append(of, s&^1)
			}
		}
	}
	slices.Sort(of)
	slices.Reverse(of)
	return of, true
}

func tabulate(terms []term, of []signal) (sum table) {
	for _, factors := range terms {
		product := allRows
		for _, s := range factors {
			var rows table
			if s > always {
				rows = rowsWhere[slices.Index(of, s&^1)]
			}
			product &= rows ^ -table(s&1)
		}
		sum |= product
	}
	return sum
}
