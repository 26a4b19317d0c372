package portfolio

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

// row packs the values of the shown variables.
func row(holds func(cnf.Lit) bool, show []cnf.Var) (bits uint32) {
	for _, v := range show {
		if holds(cnf.Lit(v)) {
			bits |= 1 << v
		}
	}
	return bits
}

func truthTable(clauses formulas.Clauses, vars int, show []cnf.Var) map[uint32]bool {
	rows := map[uint32]bool{}
	for bits := range uint32(1) << vars {
		holds := func(l cnf.Lit) bool { return bits>>(l.Var()-1)&1 == 1 == (l > 0) }
		if !slices.ContainsFunc(clauses, func(clause []cnf.Lit) bool { return !slices.ContainsFunc(clause, holds) }) {
			rows[row(holds, show)] = true
		}
	}
	return rows
}

func TestModelsAgreeWithTheTruthTable(t *testing.T) {
	most, mostFree := 0, 0
	for seed := range formulas.Rounds(300) {
		rng := formulas.Source(seed)
		used, density := 6+rng.IntN(6), 4
		if seed%10 == 1 { // many models
			used, density = 11, 1
		}
		clauses := slices.Concat(formulas.Miter(rng, used-2, 1, 1)[:rng.IntN(4)], formulas.Uniform(rng, used, 3, rng.IntN(density*used)))
		assumed, vars := formulas.Uniform(rng, used, rng.IntN(3), 1)[0], used+rng.IntN(3)
		opts := hurried(rng, []int{1, 2, 8}[seed%3])
		opts.MaxConflicts, opts.MaxDecisions, opts.MaxTicks, opts.speedup = 0, 0, 0, opts.speedup/float64(1+seed%5*100)
		if seed%13 == 0 {
			opts = Options{Jobs: 1, Algorithms: []cdcl.Algorithm{"dpll"}}
		}
		s := mustNew(t, opts, clauses)
		s.declare(cnf.Var(vars))
		var show, counted []cnf.Var
		for v := range cnf.Var(vars) {
			counted = append(counted, v+1)
		}
		if seed%2 == 0 {
			show = slices.DeleteFunc(counted, func(cnf.Var) bool { return rng.IntN(3) == 0 || seed%50 == 0 })
			counted = show
		}
		want, check := truthTable(clauses.With(assumed...), vars, counted), clauses.With(assumed...).Formula().Check
		most = max(most, len(want))
		count := 0
		for free, err := range s.Handle().FreeVariables(t.Context(), show, assumed...) {
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			count, mostFree = count+1<<free, max(mostFree, free)
		}
		if count != len(want) {
			t.Fatalf("seed %d: counted %d of %d models", seed, count, len(want))
		}
		for model, err := range s.Models(t.Context(), show, assumed...) {
			if err != nil || check(model) != nil || !want[row(model.Holds, counted)] {
				t.Fatalf("seed %d: a model is false or repeated: %v", seed, err)
			}
			delete(want, row(model.Holds, counted))
		}
		if result, err := s.Solve(t.Context()); len(want) > 0 || result.Status != clauses.BruteForce() {
			t.Fatalf("seed %d: %d models are missing; afterwards %v, %v", seed, len(want), result.Status, err)
		}
	}
	if most < 384 || mostFree < 5 {
		t.Errorf("%d models and %d free variables are too few", most, mostFree)
	}
}

func TestAListThatIsCutShortEndsWithTheReason(t *testing.T) {
	lastError := func(ctx context.Context, s *Solver, show []cnf.Var, each func()) (last error) {
		for _, last = range s.Models(ctx, show) {
			each()
		}
		return last
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := lastError(ctx, mustNew(t, Options{}, formulas.Clauses{{60}}), nil, cancel); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if err := lastError(t.Context(), mustNew(t, Options{MaxConflicts: 9}, formulas.Pigeons(15)), nil, func() {}); !errors.Is(err, cdcl.ErrLimit) {
		t.Errorf("got %v", err)
	}
	if err := lastError(t.Context(), mustNew(t, Options{}, nil), []cnf.Var{-1}, func() {}); err == nil || !strings.Contains(err.Error(), "cannot show -1") {
		t.Errorf("got %v", err)
	}
}

// The truth table's formulas are too small for restarts, reductions and hard cubes.
func TestLongListsAgreeWithBlockingClauses(t *testing.T) {
	most := 0
	for seed := range 4 {
		rng := formulas.Source(seed)
		clauses := formulas.Uniform(rng, 100, 3, 390)
		var show []cnf.Var
		for v := range cnf.Var(12) {
			show = append(show, v+1)
		}
		opts := hurried(rng, 1+seed%2)
		opts.MaxConflicts, opts.MaxDecisions, opts.MaxTicks, opts.speedup = 0, 0, 0, float64(int(1)<<(seed%4*4))
		listed, blocked := map[uint32]bool{}, mustNew(t, Options{Jobs: 1}, clauses)
		for model, err := range mustNew(t, opts, clauses).Models(t.Context(), show) {
			if err != nil || clauses.Formula().Check(model) != nil || listed[row(model.Holds, show)] {
				t.Fatalf("seed %d: a model is false or repeated: %v", seed, err)
			}
			listed[row(model.Holds, show)] = true
			var block []cnf.Lit
			for _, v := range show {
				block = append(block, cnf.Lit(v))
				if model.Holds(cnf.Lit(v)) {
					block[len(block)-1] *= -1
				}
			}
			_ = blocked.Add(block...)
		}
		if result, err := blocked.Solve(t.Context()); result.Status != cnf.Unsatisfiable {
			t.Fatalf("seed %d: a model is missing: %v", seed, err)
		}
		most = max(most, len(listed))
	}
	if most < 100 {
		t.Errorf("%d models are too few", most)
	}
}

// XORs have their models far apart. With random clauses beside them, the walker learns from its rows.
func TestListsOfXORsAgreeWithoutElimination(t *testing.T) {
	const vars, equations, width = 22, 15, 7
	most := 0
	for seed := range formulas.Rounds(12) {
		rng, text := formulas.Source(seed), new(strings.Builder)
		for _, xor := range formulas.Uniform(rng, vars, width, equations) {
			fmt.Fprintln(text, "x", strings.Trim(fmt.Sprint(xor), "[]"), 0)
		}
		f, err := cnf.Read(t.Context(), strings.NewReader(text.String()), cnf.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		clauses, assumed := slices.Concat(formulas.Of(f), formulas.Uniform(rng, vars, 3, seed)), formulas.Uniform(rng, vars, seed%3, 1)[0]
		count := func(byParity bool) (models int) {
			l, err := mustNew(t, Options{Jobs: 1}, clauses).newLister(t.Context(), nil, assumed)
			if err == nil {
				err = l.list(t.Context(), func(f family) bool {
					l.byParity = byParity // whoever has found the first model
					models += 1 << f.size()
					return true
				})
			}
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			return models
		}
		got, want := count(true), count(false)
		if got != want {
			t.Errorf("seed %d: %d models, want %d", seed, got, want)
		}
		most = max(most, got)
	}
	if most < 1<<(vars-equations) {
		t.Errorf("%d models are too few", most)
	}
}
