package cdcl

import (
	"slices"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

func TestAssemblyIsTheTwinOfThePortableCode(t *testing.T) {
	if !hasAssembly {
		t.Skip("no assembly in this build")
	}
	for seed := range formulas.Rounds(20) {
		rng := formulas.Source(seed)
		clauses, schedule := medium(rng), shortSchedules(rng)
		if seed%4 == 0 { // long clauses, and lists of several chunks
			clauses = slices.Concat(formulas.Uniform(rng, 40, 5, 800), formulas.Uniform(rng, 40, 12, 4000))
			schedule.ReduceInterval = 100
		}
		var twins [2]*Solver
		for i := range twins {
			schedule.portable = i == 0
			twins[i] = mustBuild(t, clauses, Options{Strategy: nthStrategy(seed), MaxConflicts: 500}, schedule)
			_, _ = twins[i].Solve(t.Context()) // however it ends, both must end alike
		}
		a, b := twins[0], twins[1]
		if a.Stats() != b.Stats() || !slices.Equal(a.trail.states, b.trail.states) ||
			!slices.Equal(a.arena.words, b.arena.words) || !slices.Equal(a.watches.lists, b.watches.lists) {
			t.Fatalf("seed %d: %+v in Go, %+v in assembly", seed, a.Stats(), b.Stats())
		}
	}
}
