package backdoor

import (
	"iter"

	"github.com/psat/psat/internal/specialist/flat"
)

// residual is what the units leave of a formula.
type residual struct {
	*flat.Formula
	root  *flat.Trail
	pay   func(ticks int)
	spent int
	// length is, by clause, its open literals, or 0 if it is true.
	length []uint32
	// count is, by literal, the open clauses that hold it.
	count []uint32
	// vars are those in open clauses.
	vars []flat.Var
}

func newResidual(f *flat.Formula, root *flat.Trail, pay func(int)) *residual {
	r := &residual{Formula: f, root: root, pay: pay, length: make([]uint32, f.Len()), count: make([]uint32, f.End())}
	var lits []flat.Lit
	for c := range f.Len() {
		var open bool
		if lits, open = root.AppendOpen(lits[:0], c); open {
			pay(len(lits))
			r.length[c] = uint32(len(lits))
			for _, l := range lits {
				r.count[l]++
			}
		}
	}
	for v := range f.Vars() {
		if r.degree(v) > 0 {
			r.vars = append(r.vars, v)
		}
	}
	return r
}

func (r *residual) spend(ticks int) {
	r.spent += ticks
	r.pay(ticks)
}

func (r *residual) degree(v flat.Var) uint32 {
	return r.count[v.Positive()] + r.count[v.Positive().Not()]
}

// others yields a clause's open literals, but for that of one variable.
func (r *residual) others(c flat.Clause, v flat.Var) iter.Seq[flat.Lit] {
	return func(yield func(flat.Lit) bool) {
		for _, l := range r.Lits(c) {
			if l.Var() != v && r.root.Open(l) && !yield(l) {
				return
			}
		}
	}
}
