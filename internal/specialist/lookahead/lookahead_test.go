package lookahead

import (
	"math"
	"slices"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/satest/tasks"
	"github.com/psat/psat/internal/specialist/flat"
)

func TestALookIsUnitPropagation(t *testing.T) {
	outcomes := map[bool]int{}
	for seed := range formulas.Rounds(100) {
		rng := formulas.Source(seed)
		work := tasks.Idle(t, slices.Concat(formulas.Uniform(rng, 20, 2, 14), formulas.Uniform(rng, 20, 3, 50), formulas.Uniform(rng, 20, 5, 60)))
		f := work.Flat()
		s, input := newSearch(work, f, nil)
		n := s.nodeAt(0, input)
		n.filter(input.clauses, s.stamps)
		n.index()
		trail, _ := flat.NewTrail(f, work.Spend)
		for l := range f.End() {
			s.now++
			_, ok := s.propagate(n, l, s.now)
			want := trail.Assume(l)
			if ok != want || ok && !slices.Equal(slices.Sorted(slices.Values(s.implied)), slices.Sorted(slices.Values(trail.Lits))) {
				t.Fatalf("seed %d: %v and %v; want %v and %v", seed, ok, s.implied, want, trail.Lits)
			}
			outcomes[ok]++
			trail.Undo(0)
		}
	}
	if len(outcomes) < 2 {
		t.Errorf("the outcomes are %v", outcomes)
	}
}

func TestATreeIsLoggedAndItsSharesAddUp(t *testing.T) {
	for seed := range formulas.Rounds(8) {
		clauses := formulas.Uniform(formulas.Source(seed), 130, 3, 640)
		work, referee := tasks.Idle(t, clauses), formulas.NewReferee(clauses)
		work.Proof = referee
		s, input := newSearch(work, work.Flat(), nil)
		status := s.solve(input, 0, 1)
		referee.Add(nil)
		if status != cnf.Unsatisfiable || referee.Err != nil || !referee.Refuted {
			t.Fatalf("seed %d: %v, %v", seed, status, referee.Err)
		} else if len(s.nodes) < 3 || s.done < 0.999 || s.done > 1.001 {
			t.Errorf("seed %d: a tree of depth %d has the share %v", seed, len(s.nodes), s.done)
		}
	}
}

func TestAHopelessTreeIsGivenUp(t *testing.T) {
	work := tasks.Idle(t, formulas.Uniform(formulas.Source(0), 2000, 3, 8600))
	if answer := Solve(work); answer.Status != cnf.Unknown || work.Spent > 4*trialTicks {
		t.Errorf("%v after %d ticks", answer.Status, work.Spent)
	}
}

// Each node on the way holds a copy of the formula.
func TestAHopelessDescentEndsBeforeItsFirstLeaf(t *testing.T) {
	work := tasks.Idle(t, formulas.Uniform(formulas.Source(0), 2000, 3, 8600))
	s, input := newSearch(work, work.Flat(), nil)
	status := s.solve(input, 0, 1)
	parent := math.Pow(firstShare, float64(len(s.nodes)-2))
	if status != cnf.Unknown || s.done != 0 || s.forecast(parent) > 2*remoteTicks {
		t.Errorf("%v at depth %d, after %d ticks and %v of the tree", status, len(s.nodes), work.Spent, s.done)
	}
}

func TestStampsStartOverBeforeTheyReachTheFixedOne(t *testing.T) {
	work := tasks.Idle(t, formulas.Uniform(formulas.Source(0), 100, 3, 500))
	s, input := newSearch(work, work.Flat(), nil)
	s.now = fixed/2 - 10
	if status := s.solve(input, 0, 1); status != cnf.Unsatisfiable || s.now > fixed/4 {
		t.Errorf("%v, at the stamp %d", status, s.now)
	}
}
