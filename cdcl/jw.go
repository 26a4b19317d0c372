package cdcl

import (
	"math"

	"github.com/psat/psat/internal/sys/mem"
)

// jeroslowWang decides the literal with the highest J(l), the sum of 2^-|c| over
// the input's clauses c that hold l. The scores are static, so they are sorted
// once. See Jeroslow and Wang, "Solving Propositional Satisfiability Problems",
// Annals of Mathematics and Artificial Intelligence, 1990. The two-sided form decides the
// variable with the highest J(x) + J(¬x), with the sign that has more. See Hooker and Vinay,
// "Branching Rules for Satisfiability", JAR 1995.
type jeroslowWang struct {
	trail    *trail
	order    []lit     // each variable's better literal, best last
	places   []uint32  // in order, by variable
	cursor   uint32    // all literals after it are assigned
	scores   []float64 // by literal; kept only for an observer
	twoSided bool
}

func newJeroslowWang(s *Solver) decider { return sortByJeroslowWang(s, false) }

func newTwoSidedJeroslowWang(s *Solver) decider { return sortByJeroslowWang(s, true) }

func sortByJeroslowWang(s *Solver, twoSided bool) *jeroslowWang {
	vars := s.trail.variables()
	scores := s.jeroslowWangScores()
	byScore := s.sorter.start(int(vars))
	for v := range vars {
		l := s.phases.better(v, scores[v.Positive()], scores[v.Positive().Not()])
		if twoSided {
			scores[v.Positive()] += scores[v.Positive().Not()]
			scores[v.Positive().Not()] = scores[v.Positive()]
		}
		byScore = append(byScore, rank(floatRank(scores[l]), l))
	}
	if !s.observed() {
		mem.Free(&s.memory, scores)
		scores = nil
	}
	h := &jeroslowWang{
		trail: &s.trail, cursor: uint32(vars) - 1, scores: scores, twoSided: twoSided,
		order: mem.Alloc[lit](&s.memory, int(vars)), places: mem.Alloc[uint32](&s.memory, int(vars)),
	}
	for place, item := range s.sorter.sort(byScore) {
		h.order[place] = lit(item)
		h.places[lit(item).Var()] = uint32(place)
	}
	s.sorter.release()
	return h
}

func (s *Solver) jeroslowWangScores() []float64 {
	scores := mem.Alloc[float64](&s.memory, len(s.trail.values))
	for lits := range s.inputClauses() {
		weight := math.Ldexp(1, -len(lits))
		for _, l := range lits {
			scores[l] += weight
		}
	}
	return scores
}

func (h *jeroslowWang) next() lit {
	for h.trail.value(h.order[h.cursor]) != unassigned {
		h.cursor--
	}
	return h.order[h.cursor]
}

func (h *jeroslowWang) scoreOf(l lit) (float64, bool) {
	return h.scores[l], !h.twoSided || !l.Negative()
}

func (h *jeroslowWang) bump([]variable, []lit) {}

func (h *jeroslowWang) unassign(from int, _ level) {
	for _, l := range h.trail.lits[from:] {
		h.cursor = max(h.cursor, *at(h.places, l.Var()))
	}
}
