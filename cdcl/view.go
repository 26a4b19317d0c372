package cdcl

import (
	"iter"

	"github.com/psat/psat/cnf"
)

// Var is a variable in a worker's own numbering, which runs from 0 without gaps, so that it
// can index a slice.
type Var uint32

// Lit is 2v for the variable v, and 2v+1 for its negation.
type Lit uint32

// Positive returns the literal that holds if v is true.
func (v Var) Positive() Lit { return Lit(2 * v) }

// Var returns the literal's variable.
func (l Lit) Var() Var { return Var(l >> 1) }

// Not returns its negation.
func (l Lit) Not() Lit { return l ^ 1 }

// View shows a worker's clauses and trail to its Decider or Restarter, during their calls
// only. Nothing that it returns is the worker's own memory, so it cannot change the search.
type View struct {
	s      *Solver
	reason []Lit
}

// Vars returns the number of variables.
func (w *View) Vars() int { return len(w.s.trail.states) }

// Assigned reports whether the variable has a value.
func (w *View) Assigned(v Var) bool { return w.s.trail.values[v.Positive()] != unassigned }

// Holds reports whether the literal is true.
func (w *View) Holds(l Lit) bool { return w.s.trail.values[l] == isTrue }

// Saved returns the literal of the variable that was true last, or that is to be tried first.
func (w *View) Saved(v Var) Lit { return Lit(variable(v).With(w.s.phases.saved[v])) }

// Level returns the decision level of the variable, or -1 if it has no value.
func (w *View) Level(v Var) int {
	if !w.Assigned(v) {
		return -1
	}
	return int(w.s.trail.states[v].level)
}

// Trail yields the true literals from a position on, in the order in which they were assigned.
// Those of Unassign need not be the last: any that stay move down over them. To meet each
// literal once, read up to the end in Unassign too, and then step back by as many as it is told.
func (w *View) Trail(from int) iter.Seq2[int, Lit] {
	return func(yield func(int, Lit) bool) {
		for i := from; i < len(w.s.trail.lits) && yield(i, Lit(w.s.trail.lits[i])); {
			i++
		}
	}
}

// Reason returns the clause that implied the variable's value, valid until the next call. It
// is empty for a decision, and for a variable that is fixed or has no value.
func (w *View) Reason(v Var) []Lit {
	state := &w.s.trail.states[v]
	switch {
	case w.Level(v) <= 0 || state.kind > byClause:
		return nil
	case state.kind == byClause:
		w.reason = appendPublic(w.reason[:0], w.s.antecedents(state))
	default:
		w.reason = append(w.reason[:0], Lit(w.s.trail.lits[state.position]), Lit(state.data[0]))
	}
	return w.reason
}

// Clauses yields the formula's clauses, each valid until the next. Units are on the trail
// instead. It ends early if the worker is being stopped.
func (w *View) Clauses() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		var clause []Lit
		for lits := range w.s.inputClauses() {
			clause = appendPublic(clause[:0], lits)
			if !yield(clause) {
				return
			}
		}
	}
}

// Learnt yields the learnt clauses that the worker holds, in the same way.
func (w *View) Learnt() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		var clause []Lit
		for lits := range w.s.learntClauses() {
			clause = appendPublic(clause[:0], lits)
			if len(clause) > 1 && !yield(clause) {
				return
			}
		}
	}
}

// Original returns the literal in the formula's numbering. Simplification may add variables
// beyond those of the input.
func (w *View) Original(l Lit) cnf.Lit {
	return cnf.Lit(w.s.numbering.Vars[l.Var()]) * cnf.Lit(lit(l).Sign())
}

// Stats returns the worker's counters.
func (w *View) Stats() Stats { return w.s.stats.Stats }

func appendPublic(public []Lit, lits []lit) []Lit {
	for _, l := range lits {
		public = append(public, Lit(l))
	}
	return public
}
