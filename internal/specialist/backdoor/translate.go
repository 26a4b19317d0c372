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
}

// term is a product of signals: the condition under which a clause forces its last literal.
type term []signal

// termStore holds the terms of one variable at a time.
type termStore struct {
	terms   []term
	factors []signal
}

// maxPairs limits the pairs of terms that are compared, to see that no two hold together.
const maxPairs = 1 << 12

// translate needs inputs from which all else follows.
func (c *closure) translate(inputs []flat.Var) *circuit {
	defer c.undo(len(c.order))
	for _, v := range inputs {
		c.add(v)
	}
	if len(c.order) < len(c.vars) {
		panic("a backdoor leaves variables open")
	}
	x := &circuit{graph: newGraph(len(inputs), c.spend), signals: make([]signal, c.Vars())}
	place := make([]int, c.Vars())
	for i, v := range c.order {
		place[v] = i
	}
	var store termStore
	for _, v := range c.order {
		store.terms, store.factors = store.terms[:0], store.factors[:0]
		yes, no := v.Positive(), v.Positive().Not()
		forYes, forNo := c.forcing(yes, place, x.signals, &store), c.forcing(no, place, x.signals, &store)
		switch i := slices.Index(inputs, v); {
		case i >= 0:
			x.signals[v] = input(i)
			x.forbid(input(i).not(), forYes)
			x.forbid(input(i), forNo)
		case len(forYes) == int(c.count[yes]):
			x.signals[v] = x.define(forYes, forNo)
		case len(forNo) == int(c.count[no]) || len(forNo) < len(forYes):
			x.signals[v] = x.define(forNo, forYes).not()
		default:
			x.signals[v] = x.define(forYes, forNo)
		}
	}
	return x
}

// forcing returns a term for each local clause of a literal.
func (c *closure) forcing(l flat.Lit, place []int, signals []signal, t *termStore) []term {
	first := len(t.terms)
	for _, clause := range c.Holding(l) {
		c.spend(3 + int(c.length[clause]))
		local, start := c.length[clause] > 0, len(t.factors)
		for other := range c.others(clause, l.Var()) {
			local = local && place[other.Var()] < place[l.Var()]
			if !local {
				break
			}
			t.factors = append(t.factors, signals[other.Var()]^signal(other.Not()&1))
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

func (x *circuit) clash(a, b term) bool {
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
