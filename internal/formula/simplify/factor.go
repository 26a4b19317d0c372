package simplify

import (
	"cmp"
	"math"
	"slices"

	"github.com/psat/psat/cnf"
)

// Bounded variable addition finds clauses that are the product of some literals
// and some remainders, and writes them as the sum, joined by a new variable. That
// shrinks encodings such as the pairwise at-most-one, and lets resolution speak
// of a whole group at once. See Manthey, Heule and Biere, "Automated Reencoding
// of Boolean Formulas", HVC 2012.

// newVariablesFor returns how many variables one round may add to a formula.
func (r *round) newVariablesFor(variables, literals int) int {
	return min(literals/4, r.tuning.FactorVars+variables/16)
}

type factoring struct {
	*round
	queue queue[lit]
	// The product so far. Each row is a remainder: its clause with each factor.
	factors []lit
	rows    []productRow
	cells   []productCell
	matches []match
	votes   map[lit]int
}

type productRow struct {
	base ref   // the clause with the first factor
	last int32 // its latest cell, or -1
}

type productCell struct {
	clause   ref
	previous int32
}

// match is a clause that is a row's remainder with another literal.
type match struct {
	factor lit
	row    int32
	clause ref
}

func (r *round) factor() {
	f := &factoring{round: r, votes: map[lit]int{}}
	for l := range r.literals() {
		if r.state(l).pending&Factor != 0 && r.count(l) > 2 {
			f.queue.preload(l, f.cost(l))
		}
	}
	f.queue.ready()
	for !f.queue.empty() && r.mayGoOn() && len(r.vars) < cap(r.vars) && max(r.newest, r.Beyond) < cnf.MaxVar {
		l, cost := f.queue.pop()
		if cost != f.cost(l) {
			f.enqueue(l)
			continue
		}
		r.state(l).pending &^= Factor
		f.grow(l)
		if f.saving() > r.next.bound {
			f.apply()
			r.tidy()
		}
	}
}

func (f *factoring) cost(l lit) uint32 { return math.MaxUint32 - uint32(f.count(l)) }

func (f *factoring) enqueue(l lit) {
	if f.count(l) > 2 {
		f.queue.push(l, f.cost(l))
	}
}

func saving(factors, rows int) int { return factors*rows - factors - rows }

// saving is how many clauses fewer the sum has than the product.
func (f *factoring) saving() int { return saving(len(f.factors), len(f.rows)) }

// grow starts from one factor, and adds the one that keeps most rows for as long
// as that saves more.
func (f *factoring) grow(first lit) {
	f.factors, f.rows, f.cells, f.matches = append(f.factors[:0], first), f.rows[:0], f.cells[:0], f.matches[:0]
	f.spend(f.count(first))
	for _, c := range f.holding(first) {
		if f.size(c) <= f.tuning.FactorLength && f.mayGoOn() && f.findMatches(c, int32(len(f.rows))) {
			f.rows = append(f.rows, productRow{c, -1})
		}
	}
	all := f.rows
	live := make([]bool, len(all))
	for len(f.matches) > 0 {
		best, kept := f.bestFactor()
		if kept < 2 || saving(len(f.factors)+1, kept) <= f.saving() && len(f.factors) > 1 {
			break
		}
		f.factors, f.rows = append(f.factors, best), all[:kept]
		clear(live)
		for _, m := range f.matches {
			if m.factor == best {
				f.cells = append(f.cells, productCell{m.clause, all[m.row].last})
				all[m.row].last, live[m.row] = int32(len(f.cells)-1), true
			}
		}
		f.matches = slices.DeleteFunc(f.matches, func(m match) bool { return m.factor == best || !live[m.row] })
	}
	f.rows = all[:0]
	for i, row := range all {
		if live[i] {
			f.rows = append(f.rows, row)
		}
	}
}

// findMatches notes the clauses that differ from the base in the first factor
// alone, and reports whether there are any. A base that is there twice has none.
func (f *factoring) findMatches(base ref, row int32) bool {
	first, start, rarest := f.factors[0], len(f.matches), noLit
	var signature signature
	for _, l := range f.lits(base) {
		if l != first {
			f.marks[l] = true
			signature |= bit(l.Var())
			if rarest == noLit || f.count(l) < f.count(rarest) {
				rarest = l
			}
		}
	}
	f.spend(1 + f.count(rarest)/2)
	for _, c := range f.holding(rarest) {
		if c == base || f.size(c) != f.size(base) || !signature.within(f.signature(c)) {
			continue
		}
		if other := f.onlyUnmarked(c); other == first && c < base {
			f.matches = f.matches[:start]
			break
		} else if other != noLit && other.Var() != first.Var() {
			f.matches = append(f.matches, match{other, row, c})
		}
	}
	for _, l := range f.lits(base) {
		f.marks[l] = false
	}
	found := f.matches[start:]
	slices.SortStableFunc(found, func(a, b match) int { return cmp.Compare(a.factor, b.factor) })
	f.matches = f.matches[:start+len(slices.CompactFunc(found, func(a, b match) bool { return a.factor == b.factor }))]
	return len(f.matches) > start
}

// onlyUnmarked returns the clause's one literal without a mark, or noLit.
func (f *factoring) onlyUnmarked(c ref) lit {
	found := noLit
	for _, l := range f.lits(c) {
		if !f.marks[l] && found != noLit {
			return noLit
		} else if !f.marks[l] {
			found = l
		}
	}
	return found
}

// bestFactor returns the literal with most matches. Of those it takes the nearest
// in number to the first factor, since encoders number a group together.
func (f *factoring) bestFactor() (best lit, rows int) {
	f.spend(1 + len(f.matches))
	clear(f.votes)
	distance := func(l lit) lit { return max(l, f.factors[0]) - min(l, f.factors[0]) }
	for _, m := range f.matches {
		f.votes[m.factor]++
		if n := f.votes[m.factor]; n > rows || n == rows && distance(m.factor) < distance(best) {
			best, rows = m.factor, n
		}
	}
	return best, rows
}

// apply logs each clause with the new variable first, on which it is a resolution
// asymmetric tautology.
func (f *factoring) apply() {
	f.newest = max(f.newest, f.Beyond) + 1
	joint := variable(len(f.vars)).Positive()
	f.vars = append(f.vars, varState{name: f.newest, equal: joint, pending: All})
	f.next.Tally.Added++
	introduce := func(lits []lit) {
		f.logAdd(lits...)
		slices.Sort(lits)
		f.add(lits)
	}
	for _, l := range f.factors {
		introduce(append(f.edited[:0], joint, l))
	}
	for _, row := range f.rows {
		f.edited = append(append(f.edited[:0], joint.Not()), f.lits(row.base)...)
		introduce(slices.DeleteFunc(f.edited, func(l lit) bool { return l == f.factors[0] }))
	}
	for _, row := range f.rows {
		f.remove(row.base)
		for i := row.last; i >= 0; i = f.cells[i].previous {
			if c := f.cells[i].clause; !f.is(c, isGarbage) {
				f.remove(c)
			}
		}
	}
	f.enqueue(f.factors[0])
	f.enqueue(joint)
	f.enqueue(joint.Not())
}
