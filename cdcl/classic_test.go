package cdcl

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof/check"
	"github.com/psat/psat/internal/satest/formulas"
)

// someVariant draws a worker with any algorithm, and any settings that go with it.
func someVariant(rng *rand.Rand) Options {
	for {
		opts := Options{Strategy: nthStrategy(rng.IntN(1 << 20))}
		if opts.Algorithm = Algorithm(algorithms[rng.IntN(len(algorithms))].Name); opts.Algorithm.Learns() {
			opts.Learn, opts.Backtrack = Learn(learning[rng.IntN(len(learning))].Name), Backtrack(backtracking[rng.IntN(len(backtracking))].Name)
			opts.NoMinimize = rng.IntN(2) == 0
		} else {
			opts.Restart, opts.NoPure = "", opts.Algorithm == dpll && rng.IntN(3) == 0
		}
		for rng.IntN(3) > 0 {
			opts.Order = append(opts.Order, formulas.Literal(rng, formulas.MaxBruteVars))
		}
		if opts.Validate() == nil {
			return opts
		}
	}
}

func TestEveryAlgorithmAgreesWithBruteForce(t *testing.T) {
	for seed := range formulas.Rounds(1500) {
		rng := formulas.Source(seed)
		clauses, opts := formulas.Small(rng), someVariant(rng)
		if _, got := certified(t, clauses, opts, shortSchedules(rng)); got != clauses.BruteForce() {
			t.Fatalf("seed %d, %+v: got %v", seed, opts.Strategy, got)
		}
	}
}

func TestEveryAlgorithmTakesAssumptions(t *testing.T) {
	for seed := range formulas.Rounds(600) {
		rng := formulas.Source(seed)
		clauses, opts := formulas.Small(rng), someVariant(rng)
		clauses = clauses[:len(clauses)*3/4]
		referee := formulas.NewReferee(clauses)
		opts.Proof = referee
		s := mustBuild(t, clauses, opts, shortSchedules(rng))
		for range 4 {
			assumed := make([]cnf.Lit, rng.IntN(6))
			for i := range assumed {
				assumed[i] = formulas.Literal(rng, formulas.MaxBruteVars)
			}
			if err := checkUnder(t, s, referee, clauses, assumed); err != nil {
				t.Fatalf("seed %d, %+v, assuming %v: %v", seed, opts.Strategy, assumed, err)
			}
		}
	}
}

// The proof must not grow with the search: each flip's clause goes once it is subsumed.
func TestTheCheckerAcceptsARefutationByDPLL(t *testing.T) {
	var drat textProof
	clauses := formulas.Pigeons(6)
	s := mustBuild(t, clauses, Options{Strategy: Strategy{Algorithm: dpll, Heuristic: "jw"}, Proof: &drat}, defaultTuning)
	if got, err := s.Solve(t.Context()); got != cnf.Unsatisfiable || s.Stats().Learnt != 0 {
		t.Fatalf("got %v, %v, %+v", got, err, s.Stats())
	}
	if _, err := check.Witness(t.Context(), clauses.Formula(), bytes.NewReader(drat), check.Options{}); err != nil {
		t.Error(err)
	}
	if kept := bytes.Count(drat, []byte("\n")) - 2*bytes.Count(drat, []byte("d")); kept > int(clauses.Formula().Vars()) {
		t.Errorf("%d lemmas are never deleted", kept)
	}
}

func TestAnOrderGivesTheFirstModelInIt(t *testing.T) {
	for seed := range formulas.Rounds(300) {
		rng := formulas.Source(seed)
		clauses, opts := formulas.Uniform(rng, 10, 3, 30), Options{Strategy: Strategy{Heuristic: fixedOrder}}
		opts.Algorithm = Algorithm(algorithms[seed%len(algorithms)].Name)
		opts.NoPure = opts.Algorithm == dpll
		for range 6 {
			opts.Order = append(opts.Order, formulas.Literal(rng, 10))
		}
		s, status := certified(t, clauses, opts, defaultTuning)
		var first []cnf.Lit
		for _, l := range slices.Concat(opts.Order, []cnf.Lit{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}) {
			if _, used := s.numbering.internal(l); !used || status != cnf.Satisfiable {
				continue
			}
			if clauses.With(append(first, l)...).BruteForce() != cnf.Satisfiable {
				l = -l
			}
			first = append(first, l)
			if !s.Model().Holds(l) {
				t.Fatalf("seed %d, %s in the order %v: the model lacks the last of %v", seed, opts.Algorithm, opts.Order, first)
			}
		}
	}
}
