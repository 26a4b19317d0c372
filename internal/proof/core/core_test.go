package core

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"testing"

	"go.uber.org/goleak"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/portfolio"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestCoresAreUnsatisfiableAndMinimalOnesMinimal(t *testing.T) {
	formulaCount, shrunk := formulas.Rounds(800), 0
	for seed := range formulaCount {
		clauses := formulas.Small(formulas.Source(seed))
		f, first := clauses.Formula(), 0
		opts := Options{Options: portfolio.Options{Jobs: 1 + seed%2, Seed: uint64(seed)}, Minimal: seed%5 > 0}
		opts.Found = func(c Core) {
			first = max(first, len(c.Clauses))
			if formulas.Of(subset(f, c.Clauses)).BruteForce() != cnf.Unsatisfiable {
				t.Fatalf("seed %d: %v, on the way, is satisfiable", seed, c.Clauses)
			}
		}
		got, err := Find(t.Context(), f, opts)
		if err != nil || got.Status != clauses.BruteForce() || got.Reason != nil {
			t.Fatalf("seed %d: %+v, %v", seed, got, err)
		}
		if got.Status == cnf.Satisfiable {
			continue
		}
		core := formulas.Of(subset(f, got.Core.Clauses))
		if core.BruteForce() != cnf.Unsatisfiable || got.Core.Minimal != opts.Minimal {
			t.Fatalf("seed %d: %+v is no core as asked", seed, got.Core)
		}
		for i := 0; opts.Minimal && i < len(core); i++ {
			if slices.Delete(slices.Clone(core), i, i+1).BruteForce() != cnf.Satisfiable {
				t.Fatalf("seed %d: %v can do without %v", seed, core, core[i])
			}
		}
		if len(core) < first {
			shrunk++
		}
	}
	if shrunk == 0 {
		t.Error("minimizing never dropped a clause")
	}
}

func TestACoreIsWrittenWithTheInputsNumbers(t *testing.T) {
	f := formulas.Clauses{{4, -4}, {1, -2}, {-1, -2, -2}, {1, 4}, {2, 3}, {-3, 2}}.Formula()
	got, err := Find(t.Context(), f, Options{Minimal: true})
	var text bytes.Buffer
	if err != nil || got.Core.Write(&text, f) != nil {
		t.Fatal(err)
	}
	const want = "c unsatisfiable minimal core: 4 of 6 clauses\np cnf 4 4\n" +
		"c clause 2\n1 -2 0\nc clause 3\n-1 -2 -2 0\nc clause 5\n2 3 0\nc clause 6\n-3 2 0\n"
	if text.String() != want {
		t.Errorf("got\n%s", &text)
	}
}

func TestAnInterruptedSearchKeepsTheSmallestCoreSoFar(t *testing.T) {
	cause := errors.New("enough")
	ctx, cancel := context.WithCancelCause(t.Context())
	f := formulas.Uniform(formulas.Source(1), 18, 3, 150).Formula()
	got, err := Find(ctx, f, Options{Minimal: true, Found: func(Core) { cancel(cause) }})
	if err != nil || got.Status != cnf.Unsatisfiable || got.Core.Minimal || !errors.Is(got.Reason, cause) ||
		formulas.Of(subset(f, got.Core.Clauses)).BruteForce() != cnf.Unsatisfiable {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestRotationSettlesAChainFromOneModel(t *testing.T) {
	chain, all := formulas.Clauses{{1}}, []int{0}
	for v := cnf.Lit(1); v < 1000; v++ {
		chain, all = append(chain, []cnf.Lit{-v, v + 1}), append(all, int(v))
	}
	m := newMinimizer(chain.With(-1000).Formula(), append(all, 1000))
	if err := m.rotate(0, cnf.NewModel(1000)); err != nil || slices.Contains(m.standings, inDoubt) {
		t.Errorf("%v, leaving %v", err, m.standings)
	}
}
