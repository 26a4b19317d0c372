package simplify

import "github.com/psat/psat/cnf"

// Rejoin returns the generation without fixed and pure variables, and without those
// that only link the two pieces of a clause. The result does not depend on the order of
// the steps, so the formula keeps its symmetry, or gains what an encoder's cuts hid. It
// writes no proof, and Spend must not end it.
func (s *Simplifier) Rejoin(from *Generation) *Generation {
	r := s.newRound()
	defer r.memory.Close()
	r.load(from, new(cnf.Formula))
	e := &elimination{round: r}
	var waiting []variable
	r.touched = func(v variable) { waiting = append(waiting, v) }
	r.settle()
	for v := range variable(len(r.vars)) {
		waiting = append(waiting, v)
	}
	for ; len(waiting) > 0 && !r.refuted; waiting = waiting[1:] {
		v := waiting[0]
		r.spend(1)
		if r.count(v.Positive())*r.count(v.Positive().Not()) <= 1 {
			e.try(v)
			r.settle()
			r.tidy()
		}
	}
	return r.emit(from)
}
