package cdcl

import (
	"context"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/common"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/share"
)

func statsAfter(t *testing.T, clauses formulas.Clauses, opts Options) Stats {
	t.Helper()
	s := mustBuild(t, clauses, opts, defaultTuning)
	if _, err := s.Solve(t.Context()); !errors.Is(err, ErrLimit) {
		t.Fatalf("got %v, want the limit", err)
	}
	return s.Stats()
}

func TestASeedRepeatsExactlyAndAnotherDiffers(t *testing.T) {
	clauses := formulas.Pigeons(10)
	for _, h := range Heuristics() {
		run := func(seed uint64) Stats {
			return statsAfter(t, clauses, Options{Strategy: Strategy{Heuristic: Heuristic(h.Name), Seed: seed}, MaxConflicts: 500})
		}
		if first, again, other := run(5), run(5), run(7); first != again || first == other {
			t.Errorf("%s: seed 5 gave %+v, then %+v; seed 7 gave %+v", h.Name, first, again, other)
		}
	}
}

func TestTextbookHeuristicsHaveNoExtras(t *testing.T) {
	for _, name := range []Heuristic{"vsids", "vmtf", "jw", "dlis", "random"} {
		opts := Options{Strategy: Strategy{Heuristic: name, Phase: "target"}, MaxConflicts: 2500}
		s := mustBuild(t, formulas.Pigeons(10), opts, defaultTuning)
		_, _ = s.Solve(t.Context()) // ends at the limit
		if e := s.stats.events; e.reasonsBumped+e.reusedLevels+e.rephases+e.switches != 0 {
			t.Errorf("%s: %+v", name, e)
		}
	}
}

func TestNoAllocationPerConflict(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	const conflicts = 5000
	for _, h := range Heuristics() {
		opts := Options{Strategy: Strategy{Heuristic: Heuristic(h.Name)}, MaxConflicts: conflicts}
		opts.Port = share.New(share.Options{Ports: 2})[0]
		s := mustBuild(t, formulas.Pigeons(11), opts, defaultTuning)
		allocations := testing.AllocsPerRun(1, func() { _, _ = s.Solve(t.Context()) })
		// What is left is arrays that double, local search and the call itself.
		if s.Stats().Conflicts < 2*conflicts || allocations > conflicts/100 {
			t.Errorf("%s: %v allocations in %d conflicts", h.Name, allocations, conflicts)
		}
	}
}

// cancelAt ends a context from inside the search.
type cancelAt struct {
	lemmas int
	cancel func()
}

func (c *cancelAt) Delete([]cnf.Lit) {}

func (c *cancelAt) Add([]cnf.Lit) {
	c.lemmas--
	if c.lemmas == 0 {
		c.cancel()
	}
}

func TestCancellationLeavesTheWorkerUsable(t *testing.T) {
	cause := errors.New("enough")
	ctx, cancel := context.WithCancelCause(t.Context())
	// The pigeons need their holes only while variable 1000 is true.
	clauses := formulas.Pigeons(14)
	for i := range clauses {
		clauses[i] = append(clauses[i], -1000)
	}
	s := mustBuild(t, clauses, Options{Proof: &cancelAt{50, func() { cancel(cause) }}}, defaultTuning)
	if status, err := s.Solve(ctx, 1000); status != cnf.Unknown || !errors.Is(err, cause) {
		t.Fatalf("got %v, %v", status, err)
	}
	if status, err := s.Solve(t.Context(), -1000); status != cnf.Satisfiable || clauses.Formula().Check(s.Model()) != nil {
		t.Fatalf("afterwards: %v, %v", status, err)
	}
	if _, err := New(ctx, clauses.Formula(), Options{}); !errors.Is(err, cause) {
		t.Fatalf("New with an ended context: %v", err)
	}
}

type allowance struct{ left, least int64 }

func (a *allowance) Release(bytes int64) { a.left += bytes }

func (a *allowance) Reserve(bytes int64) bool {
	if bytes > a.left {
		return false
	}
	a.left -= bytes
	a.least = min(a.least, a.left)
	return true
}

func TestRefusedMemoryEndsTheWorker(t *testing.T) {
	f := formulas.Pigeons(12).Formula()
	for limit := int64(1); limit < 1<<19; limit *= 2 {
		s, err := New(t.Context(), f, Options{Memory: &allowance{left: limit}})
		for range 2 {
			if s != nil {
				_, err = s.Solve(t.Context())
			}
			if !errors.Is(err, ErrMemory) {
				t.Fatalf("with %d bytes: %v", limit, err)
			}
		}
	}
}

func TestFootprintIsNearWhatAWorkerTakes(t *testing.T) {
	f := formulas.Uniform(formulas.Source(1), 50_000, 3, 150_000).Formula()
	for _, name := range []Heuristic{"default", "dlis"} {
		const plenty = 1 << 40
		memory := &allowance{plenty, plenty}
		opts := Options{Strategy: Strategy{Heuristic: name}, Memory: memory}
		if _, err := New(t.Context(), f, opts); err != nil {
			t.Fatal(err)
		}
		if ratio := float64(Footprint(f, opts.Strategy)) / float64(plenty-memory.least); ratio < 0.85 || ratio > 1.4 {
			t.Errorf("%s: the estimate is %.2f times what was reserved", name, ratio)
		}
	}
}

func TestMemoryFollowsTheVariablesUsed(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	top := cnf.Lit(cnf.MaxVar)
	clauses := formulas.Clauses{{top, 7}, {top, -7}, {-top, 500_000}, {-top, -500_000}}
	s := mustJoin(t, clauses, inCommon(clauses, common.Options{Workers: 1, Speedup: math.Inf(1)}), 0, Options{}, defaultTuning)
	status, err := s.Solve(t.Context())
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; status != cnf.Unsatisfiable || used > 1<<20 {
		t.Errorf("%v, %v in %d bytes", status, err, used)
	}
}

func TestAwkwardShapes(t *testing.T) {
	n := cnf.Lit(200_000)
	if testing.Short() {
		n /= 20
	}
	var long []cnf.Lit
	var chain, hub formulas.Clauses
	for v := cnf.Lit(1); v < n; v++ {
		long = append(long, v)
		chain = append(chain, []cnf.Lit{-v, v + 1})
		hub = append(hub, []cnf.Lit{n + 1, v, -v - 1})
	}
	for name, c := range map[string]struct {
		clauses formulas.Clauses
		want    cnf.Status
	}{
		"one long clause":            {formulas.Clauses{long}, cnf.Satisfiable},
		"a chain of implications":    {chain.With(1, -n), cnf.Unsatisfiable},
		"a variable in every clause": {hub.With(-n - 1), cnf.Satisfiable},
	} {
		for _, h := range []Heuristic{"default", "vsids", "jw", "dlis"} {
			s := mustBuild(t, c.clauses, Options{Strategy: Strategy{Heuristic: h, Phase: "false"}}, defaultTuning)
			if got, err := s.Solve(t.Context()); got != c.want || s.Stats().Ticks > 100*int64(n) {
				t.Errorf("%s, %s: %v, %v after %d ticks", name, h, got, err, s.Stats().Ticks)
			}
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	for want, st := range map[string]Strategy{
		`unknown heuristic "x": choose from default, vsids`: {Heuristic: "x"},
		`unknown restart policy "x"`:                        {Restart: "x"},
		`unknown phase "x"`:                                 {Phase: "x"},
	} {
		if _, err := New(t.Context(), new(cnf.Formula), Options{Strategy: st}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if status, err := mustBuild(t, nil, Options{}, defaultTuning).Solve(t.Context(), 0); err == nil {
		t.Errorf("assuming 0 gave %v", status)
	}
}

func TestLuckSolvesHornFormulasWithoutADecision(t *testing.T) {
	s, status := certified(t, formulas.Clauses{{-1, -2, 3}, {-3, -4}, {-1, 4}, {-2, -3, -1}}, Options{}, defaultTuning)
	if status != cnf.Satisfiable || s.Stats().Decisions != 0 {
		t.Errorf("%v after %d decisions", status, s.Stats().Decisions)
	}
}
