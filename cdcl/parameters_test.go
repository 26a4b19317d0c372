package cdcl

import (
	"errors"
	"slices"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/worker"
)

func mustStop(t *testing.T, f *cnf.Formula, opts Options) *Solver {
	t.Helper()
	s, err := New(t.Context(), f, opts)
	if err == nil {
		_, err = s.Solve(t.Context())
	}
	if !errors.Is(err, ErrLimit) {
		t.Fatal(err)
	}
	return s
}

func TestShorterIntervalsHoldAtOnceAfterACheckpoint(t *testing.T) {
	f := formulas.Pigeons(9).Formula()
	before := mustStop(t, f, Options{
		Strategy: Strategy{Parameters: "reduce-interval=1e9,rephase-interval=1e9,mode-interval=1e7"}, MaxConflicts: 10,
	})
	s := mustStop(t, f, Options{
		Strategy: Strategy{Parameters: "reduce-interval=50,rephase-interval=50,mode-interval=50"}, MaxConflicts: 200,
		Internal: &worker.Setup{Resume: []*worker.Snapshot{before.snapshot()}},
	})
	if s.stats.reductions == 0 || s.stats.rephases == 0 || s.stats.switches == 0 {
		t.Errorf("%+v", s.stats.events)
	}
}

func TestReductionsStopGrowingApart(t *testing.T) {
	for _, c := range []struct {
		settings string
		done     int64
		want     float64
	}{
		{"", 0, 1000},
		{"", 100, 10_000},
		{"", 1e6, 25_000},
		{"reduce-limit=1e9", 1e6, 1e6},
		{"reduce-interval=1", 1e6, 1000},
		{"reduce-interval=50000", 100, 50_000},
	} {
		tuning := defaultTuning
		if err := tuning.Set(c.settings); err != nil {
			t.Fatal(err)
		}
		if got := tuning.reductionInterval(c.done); got != c.want {
			t.Errorf("%q after %d reductions: %v conflicts, want %v", c.settings, c.done, got, c.want)
		}
	}
}

func TestTheSameIntervalsGoOnAfterACheckpoint(t *testing.T) {
	f, strategy := formulas.Pigeons(9).Formula(), Strategy{Parameters: "reduce-interval=20,rephase-interval=20,mode-interval=20"}
	for conflicts := int64(1); conflicts < 400; conflicts += 7 {
		snap := mustStop(t, f, Options{Strategy: strategy, MaxConflicts: conflicts}).snapshot()
		s, err := New(t.Context(), f, Options{Strategy: strategy, Internal: &worker.Setup{Resume: []*worker.Snapshot{snap}}})
		if err != nil {
			t.Fatal(err)
		}
		s.stats.Ticks = 0
		if got := s.schedule(); got != snap.Schedule {
			t.Fatalf("%+v goes on as %+v", snap.Schedule, got)
		}
	}
}

// Each long walk undoes the trail, so the search between two must grow, whatever the parameters.
func TestTheSearchOutlastsTheMostFrequentWalks(t *testing.T) {
	var settings Parameters
	for _, p := range ListParameters() {
		if slices.Contains([]string{"local-first", "local-least", "local-most", "local-limit"}, p.Name) {
			settings = settings.With(p.Name, p.Max)
		} else if p.Name == "local-length" || p.Name == "local-part" {
			settings = settings.With(p.Name, p.Min)
		}
	}
	// The first conflict comes after a decision on each of the later variables.
	clauses := formulas.Pigeons(3)
	for v := cnf.Lit(100); v < 400; v += 3 {
		clauses = append(clauses, []cnf.Lit{v, v + 1, v + 2})
	}
	s, err := New(t.Context(), clauses.Formula(), Options{
		Strategy: Strategy{Heuristic: "vsids", Parameters: settings}, MaxTicks: 2e7, Internal: &worker.Setup{LocalSearch: 1},
	})
	if err != nil {
		t.Fatal(err)
	}
	if status, err := s.Solve(t.Context()); status != cnf.Unsatisfiable || s.stats.longWalks < 10 {
		t.Errorf("%v, %v after %d walks", status, err, s.stats.longWalks)
	}
}
