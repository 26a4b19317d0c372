package portfolio

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestSpecialistsAgreeWithThePlainSearch(t *testing.T) {
	winners := map[Technique]int{}
	for seed := range formulas.Rounds(120) {
		rng := formulas.Source(seed)
		f := formulas.Structures[seed%len(formulas.Structures)].Draw(rng, 30+rng.IntN(40)).Disguised(rng).Formula()
		opts := Options{Jobs: []int{1, 2, 3, 10}[rng.IntN(4)], Seed: uint64(seed), Deterministic: rng.IntN(4) == 0, speedup: 1 + 1e4*rng.Float64()}
		got, err := Solve(t.Context(), f, opts)
		want := mustSolve(t, f, Options{Jobs: 1, NoSimplify: true}).Status
		if proved := mustSolve(t, f, opts); err != nil || got.Status != want || proved.Status != want {
			t.Fatalf("seed %d: %v, %v, and under a proof %v; want %v", seed, got.Status, err, proved.Status, want)
		}
		winners[got.Specialist]++
	}
	t.Log(winners)
	if len(winners) < 4 && !testing.Short() {
		t.Error("too few specialists have won")
	}
}

func TestSpecialistsAreForOneQuestionAndCanBeTurnedOff(t *testing.T) {
	pigeons, limit := formulas.Pigeons(13), int64(8<<20)
	for want, opts := range map[Technique]Options{"counting": {Disable: []Technique{"symmetry"}}, "symmetry": {Disable: []Technique{"counting"}}} {
		opts.Jobs = 2
		if got, err := Solve(t.Context(), pigeons.Formula(), opts); got.Status != cnf.Unsatisfiable || got.Specialist != want {
			t.Errorf("got %+v, %v; want %s to win", got, err, want)
		}
	}
	var log []string
	for _, opts := range []Options{
		{NoSimplify: true}, {Heuristics: []cdcl.Heuristic{"vsids"}}, {Disable: []Technique{"counting"}, Log: func(line string) { log = append(log, line) }},
	} {
		opts.Jobs, opts.MaxTicks = 2, limit
		if mustSolve(t, pigeons.Formula(), opts).Status != cnf.Unknown {
			t.Errorf("%+v has an answer", opts)
		}
	}
	if !strings.Contains(fmt.Sprint(log), "symmetry is off under this proof") {
		t.Errorf("the log is %q", log)
	}
	if got, err := mustNew(t, Options{Jobs: 2, MaxTicks: limit}, pigeons).Solve(t.Context()); err != nil || got.Specialist != "" {
		t.Errorf("a Solver gives %+v, %v", got, err)
	}
}

func TestScoutingLeavesTheSearchAsItWas(t *testing.T) {
	run := func(disable ...Technique) cdcl.Stats {
		result, _ := Solve(t.Context(), endless, Options{Jobs: 1, MaxConflicts: 3000, Disable: disable})
		return result.Workers[0].Stats
	}
	with, without := run(), run("counting", "parity", "symmetry", "circuits", "backdoor", "lookahead")
	if with.Ticks <= without.Ticks {
		t.Error("no specialist has run")
	}
	with.Ticks = without.Ticks
	if !reflect.DeepEqual(with, without) {
		t.Errorf("%+v became %+v", without, with)
	}
}

func TestLocalSearchSolvesALargeRandomFormula(t *testing.T) {
	f := formulas.Uniform(formulas.Source(0), 2000, 3, 8000).Formula()
	if got, err := Solve(t.Context(), f, Options{Jobs: 2, MaxTicks: 100 << 20, speedup: 10, Deterministic: true}); got.Status != cnf.Satisfiable {
		t.Errorf("got %v, %v", got.Status, err)
	}
}
