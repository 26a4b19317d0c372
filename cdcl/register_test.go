package cdcl

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/worker"
)

// The tests of this package that go through Heuristics and Restarts meet these too.
func init() {
	err := errors.Join(
		RegisterHeuristic("vandal", "checks its view, and scribbles on all that it is given", newVandal),
		RegisterRestart("always", "whenever it is asked", func(*View) Restarter { return always{} }),
	)
	if err != nil {
		panic(err)
	}
}

type always struct{}

func (always) Conflict(int) {}
func (always) Due() bool    { return true }
func (always) Restarted()   {}

// vandal follows the assignment by its calls alone, and panics where the view disagrees.
type vandal struct {
	view  *View
	rng   *rand.Rand
	holds map[Lit]bool
}

func newVandal(view *View) Decider {
	for clause := range view.Clauses() {
		clear(clause)
	}
	return &vandal{view, formulas.Source(view.Vars()), map[Lit]bool{}}
}

func expect(condition bool, complaint string) {
	if !condition {
		panic(complaint)
	}
}

func (h *vandal) catchUp() {
	for l := range h.holds {
		expect(h.view.Holds(l), "a literal has lost its value untold")
	}
	for _, l := range h.view.Trail(0) {
		if !h.holds[l] {
			reason := h.view.Reason(l.Var())
			for _, other := range reason {
				expect(other == l || h.view.Holds(other.Not()) && h.view.Level(other.Var()) <= h.view.Level(l.Var()), "a reason is not unit")
			}
			expect(reason == nil || slices.Contains(reason, l), "a reason lacks its literal")
			clear(reason)
		}
		h.holds[l] = true
	}
}

func (h *vandal) Decide() Lit {
	h.catchUp()
	for {
		if v := Var(h.rng.IntN(h.view.Vars())); h.view.Level(v) < 0 {
			return h.view.Saved(v)
		}
	}
}

func (h *vandal) Conflict(involved []Var, learnt []Lit) {
	expect(!slices.ContainsFunc(involved, func(v Var) bool { return !h.view.Assigned(v) }), "a conflict has an open variable")
	expect(!slices.ContainsFunc(learnt, func(l Lit) bool { return !h.view.Holds(l.Not()) }), "a learnt clause is not false")
	clear(involved)
	clear(learnt)
}

func (h *vandal) Unassign(lits []Lit) {
	for _, l := range lits {
		expect(h.view.Holds(l), "a literal loses a value that it lacks")
		delete(h.holds, l)
	}
	clear(lits)
}

func (h *vandal) Score(v Var) float64 { return []float64{math.NaN(), math.Inf(1), -1, 7}[v%4] }

func (h *vandal) SetScores(scores []float64) {
	expect(len(scores) == h.view.Vars(), "a variable has no score")
	expect(!slices.ContainsFunc(scores, func(x float64) bool { return x != 0 && x != 7 && x != 1e30 }), "a score is out of range")
}

// faulty decides the same literal for ever.
type faulty Lit

func (h faulty) Decide() Lit           { return Lit(h) }
func (h faulty) Conflict([]Var, []Lit) {}
func (h faulty) Unassign([]Lit)        {}

func TestABadDecisionIsAnError(t *testing.T) {
	for user, want := range map[Decider]string{faulty(0): "variable 0, which has a value", faulty(6): "there are only 3"} {
		s := mustBuild(t, formulas.Clauses{{1, 2, 3}}, Options{Strategy: Strategy{Heuristic: "vandal"}}, defaultTuning)
		s.modes.current.decider = adaptDecider(s, user)
		for range 2 {
			if status, err := s.Solve(t.Context()); status != cnf.Unknown || !errors.Is(err, worker.ErrHeuristic) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, %v; want %q", status, err, want)
			}
		}
	}
}

func TestRegistrationRefusesBadNames(t *testing.T) {
	before := len(Heuristics())
	for _, name := range []Heuristic{"", "vsids", "vandal", "Mine", "a,b", "a=b", "-a", Heuristic(strings.Repeat("a", 65))} {
		if RegisterHeuristic(name, "", newVandal) == nil {
			t.Errorf("%q is accepted", name)
		}
	}
	if RegisterHeuristic("new", "", nil) == nil || RegisterRestart("new", "", nil) == nil || len(Heuristics()) != before {
		t.Error("a refused one is listed")
	}
}

func TestTheViewShowsTheFormula(t *testing.T) {
	clauses := formulas.Clauses{{-30, 20}, {-40, 10, 30}}
	s := mustBuild(t, append(clauses, []cnf.Lit{50}), Options{Strategy: Strategy{Seed: 3}}, defaultTuning)
	view := View{s: s}
	original := func(lits []Lit) (clause []cnf.Lit) {
		for _, l := range lits {
			clause = append(clause, view.Original(l))
		}
		slices.Sort(clause)
		return clause
	}
	var seen formulas.Clauses
	for clause := range view.Clauses() {
		seen = append(seen, original(clause))
	}
	if !slices.EqualFunc(seen, clauses, slices.Equal) || view.Vars() != 5 || view.Stats().Clauses != 2 {
		t.Errorf("%d variables in %v", view.Vars(), seen)
	}
	s = mustBuild(t, formulas.Pigeons(6), Options{MaxConflicts: 50, NoVivify: true}, defaultTuning)
	_, _ = s.Solve(t.Context())
	view, long := View{s: s}, int64(0)
	for clause := range view.Learnt() {
		long += int64(oneIf(len(clause) > 2))
	}
	if long == 0 || long != s.Stats().Learnt {
		t.Errorf("the view has %d of %d learnt clauses", long, s.Stats().Learnt)
	}
}

// counting scores each variable by the number of clauses.
type counting struct{ Decider }

func (h counting) SetScores([]float64) {}

func (h counting) Score(Var) (clauses float64) {
	for range h.Decider.(*vandal).view.Clauses() {
		clauses++
	}
	return clauses
}

func TestAScorerSeesTheClausesThatItsWorkerLeaves(t *testing.T) {
	clauses := formulas.Pigeons(4)
	s := mustBuild(t, clauses, Options{Strategy: Strategy{Heuristic: "vandal"}}, defaultTuning)
	s.modes.current.decider = adaptDecider(s, counting{newVandal(&View{s: s})})
	s.leaveGeneration()
	if got := s.move.snapshot.Scores[0].Values[0]; got != float64(len(clauses)) {
		t.Errorf("it saw %v of %d", got, len(clauses))
	}
}
