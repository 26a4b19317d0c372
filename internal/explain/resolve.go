package explain

import (
	"fmt"
	"slices"

	"github.com/psat/psat/cnf"
)

// maxResolved bounds the literals in the resolvents that are kept.
const maxResolved = 100 * MaxResolutions

// keepsResolutions reports whether every derivation so far was kept.
func (r *recorder) keepsResolutions() bool {
	return r.resolutions <= MaxResolutions && r.resolved <= maxResolved
}

// resolve takes from a clause, latest first, every literal that is not to stay. Each
// is false, and is replaced by its reason. It calls each, if not nil, with every step.
func (r *recorder) resolve(clause *Clause, stays func(cnf.Lit) bool, each func(pivot *assignment, reason, resolvent *Clause)) *Clause {
	for {
		var pivot *assignment
		for _, l := range clause.Lits {
			if a := r.values[l.Var()]; !stays(l) && (pivot == nil || latest(a, pivot) > 0) {
				pivot = a
			}
		}
		if pivot == nil {
			return clause
		}
		reason := pivot.unit
		if pivot.Level > 0 {
			reason = r.reasonOf(pivot)
		}
		if reason == nil {
			r.check(fmt.Errorf("the literal %d has no reason", pivot.Lit))
			return clause
		}
		clause = r.resolvent(clause, reason, pivot.Lit)
		if each != nil {
			each(pivot, reason, clause)
		}
	}
}

func (r *recorder) resolvent(clause, reason *Clause, implied cnf.Lit) *Clause {
	if !slices.Contains(reason.Lits, implied) {
		return reason // DPLL flipped a decision that had no part in the conflict
	}
	lits := slices.DeleteFunc(asSet(slices.Concat(clause.Lits, reason.Lits)), func(l cnf.Lit) bool { return l.Var() == implied.Var() })
	resolvent := &Clause{Lits: lits}
	if r.keepsResolutions() {
		resolvent.Parents, resolvent.Pivot = [2]*Clause{clause, reason}, -implied
		r.resolutions++
		r.memory.Reserve(bytesOf(lits))
		r.resolved += len(lits)
		if !r.keepsResolutions() {
			r.stopIfDone()
		}
	}
	return resolvent
}

// deriveUnit returns the clause that a literal on level 0 stands for.
func (r *recorder) deriveUnit(a *assignment) *Clause {
	if len(a.lits) != 1 && !r.keepsResolutions() {
		return &Clause{Lits: []cnf.Lit{a.Lit}}
	}
	return r.resolve(r.reasonOf(a), func(l cnf.Lit) bool { return l == a.Lit }, nil)
}

// explain resolves the open conflict's clause down to the target, in steps if the
// algorithm has such.
func (r *recorder) explain(target []cnf.Lit) *Clause {
	stays := make(map[cnf.Lit]bool, len(target))
	for _, l := range target {
		stays[l] = true
	}
	return r.resolve(r.open.now, func(l cnf.Lit) bool { return stays[l] }, func(pivot *assignment, reason, resolvent *Clause) {
		r.open.now, r.open.explained[pivot.Lit.Var()] = resolvent, pivot.Level > 0
		if r.d.Algorithm.Learns() {
			r.write(Step{Rule: Explain, Lit: -pivot.Lit, Clause: reason})
		}
	})
}
