package cdcl

import "slices"

// root tracks what has been done about the literals of level 0.
type root struct {
	earlier   int64 // how many earlier generations of the formula have fixed
	published int   // how many the proof and the other workers know of
	cleaned   int   // how many have been removed from the clauses
	cleanedAt int64 // in ticks
}

func (r *root) unitsDue(t *trail) bool { return t.level == 0 && r.published < len(t.lits) }

// publishUnits logs and exports the new literals of level 0. Those that follow
// from the input by propagation alone are not exported: every worker has them.
func (s *Solver) publishUnits() {
	units := s.trail.upTo(0)
	for i := s.root.published; i < len(units); i++ {
		s.trail.state(units[i]).kind = byNothing // frees the reason for deletion
		s.logAdd(units[i : i+1])
		if s.stats.Conflicts > 0 {
			s.export(units[i:i+1], 0)
		}
	}
	s.root.published = len(units)
	s.stats.Fixed = s.root.earlier + int64(len(units))
	s.stats.Variables = int64(len(s.trail.states) - len(units))
}

func (r *root) cleaningDue(s *Solver) bool {
	size := len(s.arena.words) + len(s.watches.pool)
	return r.cleaned < r.published && !s.observed() &&
		s.tuning.effort*float64(s.stats.Ticks-r.cleanedAt) >= s.tuning.CleanCost*float64(size)
}

// clean drops the clauses that level 0 satisfies and the literals that it
// makes false, or some of them if the worker is stopped. The whole arena must
// be collected next.
func (r *root) clean(s *Solver) {
	s.backtrack(0)
	s.stats.cleanings++
	r.cleaned, r.cleanedAt = r.published, s.stats.Ticks
	t := &s.trail
	for l := range lit(len(s.watches.lists)) {
		s.watches.keepOnly(l, func(w watch) bool {
			if !w.ref.binary() {
				return false
			}
			satisfied := t.value(l) == isTrue || t.value(w.blocker) == isTrue
			if satisfied && l < w.blocker {
				s.logDelete([]lit{l, w.blocker}, w.ref != inputBinary)
				s.stats.Clauses -= int64(oneIf(w.ref == inputBinary))
			}
			return !satisfied
		})
	}
	for ref := range s.arena.from(firstClause) {
		if !s.arena.clause(ref).is(isGarbage) && !s.stop.Load() {
			r.cleanClause(s, ref)
		}
	}
}

func (r *root) cleanClause(s *Solver, ref clauseRef) {
	t, lits := &s.trail, s.arena.lits(ref)
	if slices.ContainsFunc(lits, func(l lit) bool { return t.value(l) == isTrue }) {
		s.discard(ref)
		return
	}
	left := s.analysis.learnt[:0]
	for _, l := range lits {
		if t.value(l) == unassigned {
			left = append(left, l)
		}
	}
	if len(left) == len(lits) {
		return
	}
	if kind := s.shorten(ref, left); kind.binary() {
		s.watches.addPair(left[0], left[1], kind)
	}
}
