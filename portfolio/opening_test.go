package portfolio_test

import (
	"bytes"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof/check"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/sys/meter"
	"github.com/psat/psat/portfolio"
)

// withOpening gives any formula one.
const withOpening = "opening-size=0,task-size=50"

var noSpecialists = []portfolio.Technique{"counting", "parity", "symmetry", "circuits"}

// withUnusedGates adds a chain of gates that nothing depends on.
func withUnusedGates(clauses formulas.Clauses, gates int) formulas.Clauses {
	last := cnf.Lit(clauses.Formula().Vars())
	for gate := last + 1; gate <= last+cnf.Lit(gates); gate++ {
		clauses = append(clauses, formulas.Gate(0, gate, gate-1, 1+gate%(last-1))...)
	}
	return clauses
}

func TestARunWithAnOpeningRepeatsAndIsCertified(t *testing.T) {
	answers := map[cnf.Status]int{}
	for seed := range formulas.Rounds(30) {
		rng := formulas.Source(seed)
		f := withUnusedGates(formulas.Uniform(rng, 60, 3, 200+rng.IntN(100)), 100).Formula()
		var drat bytes.Buffer
		opts := portfolio.Options{Jobs: 2 + seed%4, Deterministic: true, Proof: &drat}
		opts.Parameters = cdcl.Parameters(withOpening).With("probe-delay", float64(seed%3))
		first, err := portfolio.Solve(t.Context(), f, opts)
		if err == nil && first.Status == cnf.Unsatisfiable {
			_, err = check.Witness(t.Context(), f, &drat, check.Options{})
		}
		again, errAgain := portfolio.Solve(t.Context(), f, opts)
		if err != nil || errAgain != nil || first.Status == cnf.Unknown || again.Winner != first.Winner || !slices.Equal(first.Workers, again.Workers) {
			t.Fatalf("seed %d: %+v, %v, and then %+v, %v", seed, first, err, again, errAgain)
		}
		answers[first.Status]++
	}
	if len(answers) != 2 {
		t.Errorf("the answers were %v", answers)
	}
}

func TestTheProbeSearchesTheInput(t *testing.T) {
	f := withUnusedGates(formulas.Uniform(formulas.Source(1), 100, 3, 350), 5000).Formula()
	for delay, want := range map[float64]bool{0: true, 1e6: false} {
		opts := portfolio.Options{Jobs: 2, Deterministic: true, Parameters: cdcl.Parameters(withOpening).With("probe-delay", delay), Meter: new(meter.Meter)}
		opts.Workers = []cdcl.Strategy{{}, {Heuristic: "order"}}
		result, err := portfolio.Solve(t.Context(), f, opts)
		probed := slices.ContainsFunc(opts.Meter.Rows(), func(row meter.Row) bool { return row.Name == "load" && row.Yield > int64(f.Len()) })
		if err != nil || result.Status != cnf.Satisfiable || probed != want || probed && result.Workers[1].Decisions > 0 {
			t.Errorf("after %v ticks a literal: probed %v, %+v, %v", delay, probed, result, err)
		}
	}
}

func TestADenseFormulaHasNoOpening(t *testing.T) {
	for clauses, want := range map[int]bool{1000: true, 3000: false} {
		opts := portfolio.Options{Jobs: 2, Parameters: withOpening, MaxTicks: 1, Disable: noSpecialists, Meter: new(meter.Meter)}
		_, err := portfolio.Solve(t.Context(), formulas.Uniform(formulas.Source(1), 100, 5, clauses).Formula(), opts)
		opened := slices.ContainsFunc(opts.Meter.Rows(), func(row meter.Row) bool { return row.Name == "simplify" })
		if err != nil || opened != want {
			t.Errorf("%d clauses: opened %v, %v", clauses, opened, err)
		}
	}
}

func TestMoreWorkersFitOnceTheFormulaHasShrunk(t *testing.T) {
	f := withUnusedGates(formulas.Pigeons(7), 60_000).Formula()
	workers := func(settings cdcl.Parameters, megabytes int64) (int, string) {
		var notices string
		result, err := portfolio.Solve(t.Context(), f, portfolio.Options{
			Jobs: 16, Memory: megabytes << 20, Parameters: settings, Disable: noSpecialists, Notice: func(message string) { notices += message },
		})
		if err != nil || result.Status != cnf.Unsatisfiable {
			t.Fatal(result.Reason, err)
		}
		return len(result.Workers), notices
	}
	without, _ := workers("", 120)
	if with, notices := workers("opening-size=0", 120); with != 16 || without > 8 || notices != "" {
		t.Errorf("%d workers with an opening, and %d without: %s", with, without, notices)
	}
}

func TestWorkersThatDoNotFitAfterTheOpeningAreLeftOut(t *testing.T) {
	var notices string
	result, err := portfolio.Solve(t.Context(), formulas.Uniform(formulas.Source(1), 5000, 4, 60_000).Formula(), portfolio.Options{
		Jobs: 16, Memory: 80 << 20, MaxConflicts: 10, Deterministic: true, Notice: func(message string) { notices += message },
		Parameters: "opening-size=0,round-effort=0", Disable: []portfolio.Technique{"congruence", "eliminate", "subsume"},
	})
	if err != nil || !errors.Is(result.Reason, cdcl.ErrLimit) || len(result.Workers) == 16 || !strings.Contains(notices, "of 16 workers: no more fit") {
		t.Fatalf("%d workers, %v, %v: %s", len(result.Workers), result.Reason, err, notices)
	}
	for _, w := range result.Workers {
		if w.Conflicts < 10 {
			t.Errorf("%+v has not searched", w)
		}
	}
}

func TestALimitOrAStopEndsTheOpening(t *testing.T) {
	f := withUnusedGates(formulas.Pigeons(8), 30_000).Formula()
	opts := portfolio.Options{Jobs: 3, Parameters: withOpening, MaxTicks: 100_000}
	if result, err := portfolio.Solve(t.Context(), f, opts); err != nil || !errors.Is(result.Reason, cdcl.ErrLimit) || result.Workers[2].Ticks != 0 {
		t.Errorf("%+v, %v", result, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	opts.MaxTicks, opts.Checkpoint.Path = 0, filepath.Join(t.TempDir(), "state")
	if result, err := portfolio.Solve(ctx, f, opts); err != nil || !errors.Is(result.Reason, context.Canceled) {
		t.Errorf("%+v, %v", result, err)
	}
	opts.MaxConflicts, opts.Disable = 5, noSpecialists
	if result, err := portfolio.Solve(t.Context(), f, opts); err != nil || !errors.Is(result.Reason, cdcl.ErrLimit) {
		t.Errorf("%+v, %v", result, err)
	}
	opts.MaxConflicts = 0
	if result, err := portfolio.Solve(t.Context(), f, opts); err != nil || result.Status != cnf.Unsatisfiable || result.Workers[0].Variables > 200 {
		t.Errorf("after resuming: %+v, %v", result, err)
	}
}

// Each gate of the chain fails when it is set true, after all those below it have been.
func TestLuckyPhasesGiveUpOnAChainThatIsQuadraticForThem(t *testing.T) {
	f := withUnusedGates(formulas.Pigeons(6), 30_000).Formula()
	result, err := portfolio.Solve(t.Context(), f, portfolio.Options{Jobs: 1, NoSimplify: true, MaxDecisions: 1})
	if ticks := result.Workers[0].Ticks; err != nil || ticks > 200*int64(f.Literals()) {
		t.Errorf("%d ticks for %d literals, %v", ticks, f.Literals(), err)
	}
}

func TestALoneWorkerAfterTheOpeningHasBothModes(t *testing.T) {
	f := formulas.Uniform(formulas.Source(1), 5000, 4, 60_000).Formula()
	opts := portfolio.Options{Jobs: 2, MaxConflicts: 10, Parameters: "opening-size=0,round-effort=0", Disable: []portfolio.Technique{"congruence", "eliminate", "subsume"}}
	for opts.Memory = 80 << 20; opts.Memory > 1<<20; opts.Memory -= opts.Memory / 8 {
		if result, _ := portfolio.Solve(t.Context(), f, opts); len(result.Workers) == 1 {
			if result.Workers[0].Heuristic != "default" || result.Workers[0].Conflicts == 0 {
				t.Errorf("%+v in %d bytes", result.Workers[0], opts.Memory)
			}
			return
		}
	}
	t.Error("no limit leaves one worker")
}
