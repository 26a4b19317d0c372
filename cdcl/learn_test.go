package cdcl

import (
	"slices"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func (s *Solver) requireClause(t *testing.T, lits []lit, want ...cnf.Lit) {
	t.Helper()
	if got := slices.Sorted(slices.Values(s.numbering.exportAll(lits))); !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

// conflictAfter makes the decisions, of which the last must end in a conflict.
func conflictAfter(t *testing.T, clauses formulas.Clauses, opts Options, decisions ...cnf.Lit) (*Solver, clauseRef) {
	t.Helper()
	s := mustBuild(t, clauses, opts, defaultTuning)
	conflict := s.propagate()
	for _, l := range decisions {
		conflict = s.force(l)
	}
	if conflict == noConflict {
		t.Fatal("no conflict")
	}
	return s, conflict
}

// With a to f numbered 1 to 6, deciding a and ¬c. The first UIP is e, and its
// clause (¬a ∨ ¬b ∨ ¬e) shortens to (¬a ∨ ¬e), for level 1.
func TestLearningExample(t *testing.T) {
	clauses := formulas.Clauses{{-1, 2}, {-2, -4, 5}, {3, 4}, {-1, -2, -5, 6}, {-1, -5, -6}, {4, -6}, {-3, 5, 6}}
	s, conflict := conflictAfter(t, clauses, Options{}, 1, -3)
	s.resolve(conflict)
	if last := s.trail.lits[len(s.trail.lits)-1]; s.trail.level != 1 || s.numbering.export(last) != -5 {
		t.Errorf("asserted %d on level %d, want -5 on level 1", s.numbering.export(last), s.trail.level)
	}
}

func TestMinimizationDropsAnImpliedLiteral(t *testing.T) {
	clauses := formulas.Clauses{{-1, 2}, {-2, -3, 4}, {-1, -3, 5}, {-4, -5, 6}, {-4, -5, -6, -3}}
	s, conflict := conflictAfter(t, clauses, Options{NoShrink: true}, 1, 3)
	for conflict != noConflict {
		conflict = s.analyze(conflict)
	}
	s.requireClause(t, s.analysis.learnt, -3, -2, -1)
	s.minimize()
	s.requireClause(t, s.analysis.learnt, -3, -1)
}

func TestShrinkingReplacesALevelByItsUIP(t *testing.T) {
	clauses := formulas.Clauses{{-1, 2}, {-1, 3}, {-2, -4, 5}, {-3, -4, -5}}
	for noShrink, want := range map[bool][]cnf.Lit{true: {-4, -3, -2}, false: {-4, -1}} {
		s, conflict := conflictAfter(t, clauses, Options{NoShrink: noShrink}, 1, 4)
		s.analyze(conflict)
		s.minimize()
		s.requireClause(t, s.analysis.learnt, want...)
	}
}

func TestStrengtheningReplacesTheReason(t *testing.T) {
	s, conflict := conflictAfter(t, formulas.Clauses{{-1, -2, -3, 4}, {-1, -2, -3, -4}}, Options{}, 1, 2, 3)
	s.requireClause(t, s.arena.lits(s.analyze(conflict)), -3, -2, -1)
	if left := slices.Collect(s.inputClauses()); len(left) != 1 {
		t.Errorf("%d clauses are left, want only the strengthened one", len(left))
	}
}

// Deciding 3 and 5 ends in a conflict that has nothing to do with 3.
func TestBackjumpPassesAnUnrelatedDecision(t *testing.T) {
	clauses := formulas.Clauses{{1}, {-1, 2}, {-3, 4}, {-5, -6}, {-1, -5, 7}, {-2, -5, 6, -7}}
	s, conflict := conflictAfter(t, clauses, Options{}, 3, 5)
	s.resolve(conflict)
	s.requireClause(t, s.trail.lits, -5, 1, 2)
}

func TestALongBackjumpUndoesOneLevel(t *testing.T) {
	clauses := formulas.Clauses{{-1, -2, 3}, {-2, 4}, {-3, -4}}
	decisions := []cnf.Lit{1}
	for v := cnf.Lit(10); v < 160; v++ {
		clauses, decisions = append(clauses, []cnf.Lit{v, 5}), append(decisions, v)
	}
	s, conflict := conflictAfter(t, clauses, Options{}, append(decisions, 2)...)
	s.resolve(conflict)
	if asserted := s.trail.state(s.trail.lits[len(s.trail.lits)-1]); s.trail.level != 151 || asserted.level != 1 {
		t.Errorf("on level %d, asserted for level %d; want 151 and 1", s.trail.level, asserted.level)
	}
}

func TestTiersFollowUse(t *testing.T) {
	tiers := newTiers(&defaultTuning)
	tiers.adapt(&defaultTuning)
	if tiers.core != 2 || tiers.middle != 6 {
		t.Errorf("without uses: %d and %d", tiers.core, tiers.middle)
	}
	tiers.uses[3], tiers.uses[4], tiers.uses[9], tiers.uses[50] = 30, 30, 35, 5
	tiers.adapt(&defaultTuning)
	if tiers.core != 4 || tiers.middle != 9 {
		t.Errorf("got %d and %d, want 4 and 9", tiers.core, tiers.middle)
	}
}
