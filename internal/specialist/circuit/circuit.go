// Package circuit is the specialist for miters, which say that two circuits differ. It
// recovers the gates, simulates them, and proves signals that always agreed equal, from
// the inputs upward. Each proof merges two, and keeps the next ones local. See Kuehlmann,
// Paruthi, Krohm and Ganai, "Robust Boolean Reasoning for Equivalence Checking and
// Functional Property Verification", TCAD 2002, and Mishchenko, Chatterjee, Brayton and
// Eén, "Improvements to Combinational Equivalence Checking", ICCAD 2006.
package circuit

import (
	"math/bits"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
)

const (
	// leastInGates of the clauses must lie in gates, and leastPaired of the gates have a twin.
	leastInGates = 0.75
	leastPaired  = 0.25
	leastOutputs = 4
	firstRuns    = 4
	laterRuns    = 60

	sweepClaim = 1
	// A merge earns what it took so many times over, up to a limit. Those of a miter are local, and
	// stay below it. Hard ones must not pay for themselves, or the worker would never search again.
	earnings  = 4
	maxEarned = 1 << 17
	// The merged formula is searched if leastMerged of the gates are gone.
	leastMerged = 0.2
	searchClaim = 0.5
	halfLife    = 1 << 26

	maxCone = 1 << 17
	// A batch of queries holds up its worker, so its size follows its ticks.
	leastBatch, mostBatch = 4, 256
	batchTicks            = 1 << 22
)

// passConflicts limit a query in each pass over the circuit.
var passConflicts = [...]int64{200, 2000, 20000}

// These two stand for the constants. Each is the other's negation.
const (
	always = ^flat.Lit(0)
	never  = always - 1
)

type sweeper struct {
	*task.Task
	*simulation
	// merged holds, by variable, the literal that stands for it.
	merged []flat.Lit
	merges int
	// representatives are the earliest literals with each signature, of the first so many gates.
	representatives map[uint64]flat.Lit
	entered         int
	batch           int
	model           *cnf.Model
}

// Solve is a task.Specialist.
func Solve(t *task.Task) task.Answer {
	f := t.Flat()
	n := t.Circuit()
	if len(n.Gates) == 0 || float64(len(n.Constraints)) > (1-leastInGates)*float64(f.Len()) {
		return task.Answer{}
	}
	s := &sweeper{Task: t, simulation: newSimulation(f, n, t.Seed, t.Spend), representatives: map[uint64]flat.Lit{}}
	for v := range f.Vars() {
		s.merged = append(s.merged, v.Positive())
	}
	s.simulate(firstRuns)
	if twins := s.twins(); !s.arePaired(twins) && !s.maySum(twins) {
		return s.answer()
	}
	t.Claim(sweepClaim, halfLife)
	s.simulate(laterRuns)
	twins := s.twins()
	paired := s.arePaired(twins)
	if s.model != nil || !paired && (!s.maySum(twins) || !s.mergeSums()) {
		return s.answer()
	}
	for pass, conflicts := range passConflicts {
		open := s.sweep(conflicts)
		if pass == 0 && open > 0 && paired && s.maySum(twins) && s.mergeSums() {
			open = s.sweep(conflicts)
		}
		t.Logf("circuits: %d of %d gates merged, %d undecided", s.merges, len(n.Gates), open)
		if answer := s.answer(); answer.Status != cnf.Unknown {
			return answer
		} else if open == 0 {
			break
		}
	}
	if t.Proof != nil || float64(s.merges) < leastMerged*float64(len(n.Gates)) {
		return task.Answer{}
	}
	t.Claim(searchClaim, halfLife)
	return s.search()
}

func (s *sweeper) simulate(runs int) {
	for range runs {
		s.runRandom()
		s.afterRun()
	}
}

// afterRun forgets the old signatures, and looks whether a row is a model.
func (s *sweeper) afterRun() {
	clear(s.representatives)
	s.entered = 0
	if rows := s.satisfying(); rows != 0 {
		s.model = cnf.NewModel(s.Input.Vars())
		for v, values := range s.values {
			s.model.Set(s.f.Name(flat.Var(v).Positive() | flat.Lit(^values>>bits.TrailingZeros64(rows)&1)))
		}
	}
}

// twins counts the signatures that occur exactly twice. Signals that are
// rarely true, which random runs do not tell apart, come in larger classes.
func (s *sweeper) twins() int {
	s.Prepay(4 * len(s.Gates))
	counts, pairs := make(map[uint64]int, len(s.Gates)), 0
	for _, g := range s.Gates {
		signature := s.signatures[g.Output.Var()]
		counts[signature]++
		switch counts[signature] {
		case 2:
			pairs++
		case 3:
			pairs--
		}
	}
	return pairs
}

func (s *sweeper) arePaired(twins int) bool {
	return float64(2*twins) >= leastPaired*float64(len(s.Gates))
}

// maySum reports whether the formula may be a miter whose outputs adders can show equal.
func (s *sweeper) maySum(twins int) bool {
	return s.Proof == nil && twins >= max(leastOutputs, len(s.Constraints))
}

// sweep goes through the gates once, a level at a time, and returns how many it left undecided.
func (s *sweeper) sweep(conflicts int64) (open int) {
	s.afterRun()
	s.batch = leastBatch
	for first, end := 0, 0; first < len(s.Gates) && s.model == nil; first = end {
		level := s.Level[s.Gates[first].Output.Var()]
		for end < min(len(s.Gates), first+mostBatch) && s.Level[s.Gates[end].Output.Var()] == level {
			end++
		}
		settled := map[flat.Var]bool{}
		for s.model == nil {
			queries := s.queries(first, end, settled, conflicts)
			if len(queries) == 0 {
				break
			}
			before := s.Spent
			s.Parallel(len(queries), func(i int) { s.ask(&queries[i]) })
			open += s.conclude(queries, settled)
			if s.Spent-before > batchTicks {
				s.batch = max(len(queries)/2, leastBatch)
			} else if len(queries) == s.batch {
				s.batch = min(2*s.batch, mostBatch)
			}
		}
	}
	return open
}

// queries are about those of some gates that have a twin.
func (s *sweeper) queries(first, end int, settled map[flat.Var]bool, conflicts int64) (queries []query) {
	if len(s.representatives) == 0 {
		s.representatives[0] = never
		for _, v := range s.inputs {
			s.representative(v)
		}
	}
	for ; s.entered < first; s.entered++ {
		s.representative(s.Gates[s.entered].Output.Var())
	}
	for _, g := range s.Gates[first:end] {
		if v := g.Output.Var(); s.representative(v) != s.low[v] && !settled[v] && len(queries) < s.batch {
			queries = append(queries, query{lit: s.low[v], twin: s.representative(v), conflicts: conflicts})
		}
	}
	return queries
}

// representative returns the earliest literal that has agreed with the variable's low one. That
// is itself if there is none, or if it has been merged.
func (s *sweeper) representative(v flat.Var) flat.Lit {
	if s.merged[v].Var() != v {
		return s.low[v]
	}
	s.Spend(3)
	twin, found := s.representatives[s.signatures[v]]
	if !found {
		twin, s.representatives[s.signatures[v]] = s.low[v], s.low[v]
	}
	return twin
}

// conclude acts on the verdicts, and returns how many are undecided.
func (s *sweeper) conclude(queries []query, settled map[flat.Var]bool) (open int) {
	var counterexamples [][]flat.Lit
	var refuted []*query
	for i := range queries {
		switch q := &queries[i]; q.verdict {
		case equal:
			s.merge(q)
			s.Earn(min(earnings*q.ticks, maxEarned))
		case different:
			counterexamples, refuted = append(counterexamples, q.counterexample), append(refuted, q)
		case undecided:
			settled[q.lit.Var()] = true
			open++
		}
		s.Spend(queries[i].ticks)
	}
	const counterexamplesPerRun = 16
	for some := range slices.Chunk(counterexamples, counterexamplesPerRun) {
		s.runNear(some)
		s.afterRun()
	}
	for _, q := range refuted { // so that a clash of hashes cannot have it asked for ever
		if q.twin != never && s.signatures[q.lit.Var()] == s.signatures[q.twin.Var()] || s.signatures[q.lit.Var()] == 0 {
			settled[q.lit.Var()] = true
		}
	}
	return open
}
