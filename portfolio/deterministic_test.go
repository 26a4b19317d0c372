package portfolio

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/param"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestDeterministicRunsRepeat(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	cases := map[string]struct {
		formula *cnf.Formula
		opts    Options
		want    cnf.Status
	}{
		"unsatisfiable": {formulas.Uniform(formulas.Source(1), 200, 3, 920).Formula(), Options{Jobs: 4}, cnf.Unsatisfiable},
		"satisfiable":   {formulas.Uniform(formulas.Source(2), 260, 3, 1070).Formula(), Options{Jobs: 3, Seed: 5}, cnf.Satisfiable},
		"not sharing":   {formulas.Pigeons(7).Formula(), Options{Jobs: 2, NoShare: true}, cnf.Unsatisfiable},
		"at a limit":    {endless, Options{Jobs: 3, MaxTicks: 3 * param.Defaults().ShareDelay}, cnf.Unknown},
	}
	for name, c := range cases {
		if testing.Short() && c.want != cnf.Unknown {
			continue
		}
		c.opts.Deterministic = true
		want, _ := Solve(t.Context(), c.formula, c.opts)
		if want.Status != c.want || mustSolve(t, c.formula, c.opts).Status != c.want || (want.Workers[0].Imported == 0) != c.opts.NoShare {
			t.Fatalf("%s: got %+v", name, want)
		}
		for _, w := range want.Workers {
			if want.Winner >= 0 && w.Ticks < want.Workers[want.Winner].Ticks {
				t.Errorf("%s: a worker stopped before the winner's ticks: %+v", name, want)
			}
		}
		for _, procs := range []int{1, 2, 8} {
			runtime.GOMAXPROCS(procs)
			if got, err := Solve(t.Context(), c.formula, c.opts); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s on %d threads: %v\n got %+v\nwant %+v", name, procs, err, got, want)
			}
		}
	}
}

func TestDeterministicRunsAgreeWithBruteForce(t *testing.T) {
	for seed := range 200 {
		clauses := formulas.Small(formulas.Source(seed))
		result := mustSolve(t, clauses.Formula(), Options{Jobs: 1 + seed%6, Seed: uint64(seed), Deterministic: true})
		if want := clauses.BruteForce(); result.Status != want {
			t.Fatalf("seed %d: got %+v, want %v", seed, result, want)
		}
	}
}

func TestWorkersInLockstepOutliveOneThatFailsAndCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	opts := Options{Jobs: 3, Deterministic: true, Progress: func(workers []Worker) {
		if workers[0].Ticks > 3*param.Defaults().ShareDelay {
			cancel()
		}
	}}
	result, err := solve(ctx, endless, opts, func(ctx context.Context, f *cnf.Formula, opts cdcl.Options) (engine, error) {
		if opts.Seed == seedStride {
			return nil, cdcl.ErrMemory
		}
		return startCDCL(ctx, f, opts)
	})
	if err != nil || !errors.Is(result.Reason, context.Canceled) || !result.Workers[1].Retired {
		t.Errorf("got %+v, %v", result, err)
	}
}
