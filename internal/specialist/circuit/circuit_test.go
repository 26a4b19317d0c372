package circuit

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/satest/tasks"
	"github.com/psat/psat/internal/specialist/flat"
)

func newTestSweeper(t *testing.T, clauses formulas.Clauses) *sweeper {
	work := tasks.Idle(t, clauses)
	f := work.Flat()
	s := &sweeper{Task: work, simulation: newSimulation(f, work.Circuit(), 0, work.Spend), representatives: map[uint64]flat.Lit{}}
	for v := range f.Vars() {
		s.merged = append(s.merged, v.Positive())
	}
	return s
}

func (n *simulation) gateClauses() (clauses formulas.Clauses) {
	for _, g := range n.Gates {
		clauses = append(clauses, tasks.Clauses(n.f, g.Clauses...)...)
	}
	return clauses
}

// someCircuit is a miter, perhaps damaged, or a formula with a few gates by chance.
func someCircuit(rng *rand.Rand) formulas.Clauses {
	if rng.IntN(2) == 0 {
		return formulas.Small(rng)
	}
	return formulas.Rebuilt(rng, 16).Disguised(rng)
}

func TestGatesAreFunctionsOfLowerLevels(t *testing.T) {
	var gates, constraints int
	for seed := range formulas.Rounds(500) {
		n := newTestSweeper(t, someCircuit(formulas.Source(seed))).simulation
		gates, constraints = gates+len(n.Gates), constraints+len(n.Constraints)
		all := slices.Clone(n.Constraints)
		for i, g := range n.Gates {
			all = append(all, g.Clauses...)
			v := g.Output.Var()
			if n.GateOf[v] != &n.Gates[i] || i > 0 && n.Level[n.Gates[i-1].Output.Var()] > n.Level[v] {
				t.Fatalf("seed %d: gate %d is out of place", seed, i)
			}
			var inputs []cnf.Lit
			for _, c := range g.Clauses {
				for _, l := range n.f.Lits(c) {
					if l.Var() != v && n.Level[l.Var()] >= n.Level[v] {
						t.Fatalf("seed %d: gate %d has an input that is not below it", seed, i)
					} else if name := n.f.Name(l.Var().Positive()); l.Var() != v && !slices.Contains(inputs, name) {
						inputs = append(inputs, name)
					}
				}
			}
			if clauses := tasks.Clauses(n.f, g.Clauses...); !defines(clauses, n.f.Name(g.Output), inputs) {
				t.Fatalf("seed %d: %v do not define %d", seed, clauses, n.f.Name(g.Output))
			}
		}
		slices.Sort(all)
		if len(all) != int(n.f.Len()) || len(slices.Compact(all)) != int(n.f.Len()) {
			t.Fatalf("seed %d: not every clause is in one gate, or else a constraint", seed)
		}
	}
	if gates < formulas.Rounds(500) || constraints == 0 {
		t.Errorf("there were %d gates and %d constraints", gates, constraints)
	}
}

// defines reports whether each row of the inputs leaves the output exactly one value.
func defines(clauses formulas.Clauses, output cnf.Lit, inputs []cnf.Lit) bool {
	f := clauses.Formula()
	for row := range 1 << len(inputs) {
		m := cnf.NewModel(f.Vars())
		for i, l := range inputs {
			m.Set(l * cnf.Lit(1-2*(row>>i&1)))
		}
		allows := func(l cnf.Lit) bool {
			m.Set(l)
			return f.Check(m) == nil
		}
		if allows(output) == allows(-output) {
			return false
		}
	}
	return true
}

func TestEveryGateIsFoundInAnyOrder(t *testing.T) {
	const inputs, gates = 10, 30
	for seed := range formulas.Rounds(100) {
		rng := formulas.Source(seed)
		var clauses formulas.Clauses
		for out := cnf.Lit(inputs + 1); out <= inputs+gates; out++ {
			clauses = append(clauses, formulas.Gate(rng.IntN(4), out, formulas.Uniform(rng, int(out)-1, 2+rng.IntN(8), 1)[0]...)...)
		}
		n := newTestSweeper(t, clauses.With(inputs+gates).Shuffled(rng)).simulation
		if len(n.Gates) != gates || len(n.Constraints) != 1 {
			t.Fatalf("seed %d: %d gates and %d constraints", seed, len(n.Gates), len(n.Constraints))
		}
	}
}

func TestSimulationSatisfiesTheGatesAndFindsTheModels(t *testing.T) {
	outcomes := map[bool]int{}
	for seed := range formulas.Rounds(200) {
		s := newTestSweeper(t, someCircuit(formulas.Source(seed)))
		s.runRandom()
		gates, satisfying := s.gateClauses().Formula(), s.satisfying()
		for row := range 64 {
			m := cnf.NewModel(s.Input.Vars())
			for l := range s.f.End() {
				if s.value(l)>>row&1 != 0 {
					m.Set(s.f.Name(l))
				}
			}
			isModel := s.Input.Check(m) == nil
			outcomes[isModel]++
			if err := gates.Check(m); err != nil || isModel != (satisfying>>row&1 != 0) {
				t.Fatalf("seed %d, row %d: that it is a model is %v; gates: %v", seed, row, isModel, err)
			}
		}
	}
	if len(outcomes) != 2 {
		t.Errorf("the outcomes were %v", outcomes)
	}
}

// areEqual asks brute force. The second literal may be the constant never.
func (n *simulation) areEqual(gates formulas.Clauses, a, b flat.Lit) bool {
	x := n.f.Name(a)
	if b == never {
		return tasks.Implies(gates, []cnf.Lit{-x})
	}
	return tasks.Implies(gates, []cnf.Lit{-x, n.f.Name(b)}, []cnf.Lit{x, -n.f.Name(b)})
}

func TestAWindowProvesEqualityOrGivesACounterexample(t *testing.T) {
	verdicts := map[verdict]int{}
	for seed := range formulas.Rounds(100) {
		rng := formulas.Source(seed)
		s := newTestSweeper(t, formulas.Rebuilt(rng, 16).Shuffled(rng))
		gates := s.gateClauses()
		for range 20 {
			q := query{lit: flat.Lit(rng.IntN(int(s.f.End()))), twin: flat.Lit(rng.IntN(int(s.f.End()))), conflicts: 1000}
			if q.lit.Var() == q.twin.Var() {
				q.twin = never
			}
			s.ask(&q)
			verdicts[q.verdict]++
			if q.verdict == undecided || (q.verdict == equal) != s.areEqual(gates, q.lit, q.twin) {
				t.Fatalf("seed %d: the verdict on %d and %d is %d", seed, q.lit, q.twin, q.verdict)
			}
			if given := gates.With(s.f.AppendNames(nil, q.counterexample...)...); q.verdict == different && !s.areEqual(given, q.lit.Not(), q.twin) {
				t.Fatalf("seed %d: %v does not tell %d from %d", seed, q.counterexample, q.lit, q.twin)
			}
		}
	}
	if verdicts[equal] == 0 || verdicts[different] == 0 {
		t.Errorf("the verdicts were %v", verdicts)
	}
}

// Signatures start from a single row, so nearly all classes must be split by counterexamples.
func TestSweepingMergesExactlyTheEqualSignals(t *testing.T) {
	merges := 0
	for seed := range formulas.Rounds(150) {
		rng := formulas.Source(seed)
		clauses := formulas.Rebuilt(rng, 16).Shuffled(rng)
		if clauses.BruteForce() == cnf.Satisfiable { // a model would end the sweep
			continue
		}
		s, referee := newTestSweeper(t, clauses), formulas.NewReferee(clauses)
		s.Proof = referee
		s.run()
		if open := s.sweep(1000); open > 0 || referee.Err != nil {
			t.Fatalf("seed %d: %d undecided; proof: %v", seed, open, referee.Err)
		}
		merges += s.merges
		gates := s.gateClauses()
		for _, g := range s.Gates {
			for _, a := range [...]flat.Lit{g.Output, g.Output.Not()} {
				if (s.find(a) == never) != s.areEqual(gates, a, never) {
					t.Fatalf("seed %d: %d stands for %d, in %v", seed, s.find(a), a, clauses)
				}
			}
			for b := range s.f.End() {
				if a := g.Output; (s.find(a) == s.find(b)) != s.areEqual(gates, a, b) {
					t.Fatalf("seed %d: %d and %d stand for %d and %d, in %v", seed, s.find(a), s.find(b), a, b, clauses)
				}
			}
		}
	}
	if merges < formulas.Rounds(150) {
		t.Errorf("there were %d merges", merges)
	}
}

func TestOnlyEasyMergesPayForThemselves(t *testing.T) {
	twins := slices.Concat(formulas.Gate(0, 3, 1, 2), formulas.Gate(0, 4, 1, 2))
	for ticks, pays := range map[int]bool{10_000: true, 1_000_000: false} {
		s := newTestSweeper(t, twins)
		s.runRandom()
		q := query{lit: s.Gates[1].Output, twin: s.Gates[0].Output, verdict: equal, ticks: ticks}
		before := s.Allowed - s.Spent
		s.conclude([]query{q}, nil)
		if after := s.Allowed - s.Spent; s.merges != 1 || after > before != pays {
			t.Errorf("%d merges of %d ticks take the budget from %d to %d", s.merges, ticks, before, after)
		}
	}
}
