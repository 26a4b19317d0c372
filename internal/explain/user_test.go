package explain

import (
	"errors"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/worker"
)

// The replays that go through all heuristics meet this one too.
func init() {
	if err := cdcl.RegisterHeuristic("stack", "the variable that lost its value last", newStack); err != nil {
		panic(err)
	}
}

// stack drops a variable as it decides it, as MiniSat's heap does, and relies on Unassign to get it back.
type stack struct {
	view *cdcl.View
	vars []cdcl.Var
}

// cursed is a variable for which stack breaks its contract.
const cursed = 666

func newStack(view *cdcl.View) cdcl.Decider {
	h := &stack{view: view}
	for v := range view.Vars() {
		h.vars = append(h.vars, cdcl.Var(v))
	}
	return h
}

func (h *stack) Decide() cdcl.Lit {
	for len(h.vars) > 0 {
		v := h.vars[len(h.vars)-1]
		h.vars = h.vars[:len(h.vars)-1]
		if !h.view.Assigned(v) || h.view.Original(v.Positive()) == cursed {
			return v.Positive()
		}
	}
	return 0 // which has a value, unless a variable was lost
}

func (h *stack) Conflict([]cdcl.Var, []cdcl.Lit) {}

func (h *stack) Unassign(lits []cdcl.Lit) {
	for _, l := range lits {
		h.vars = append(h.vars, l.Var())
	}
}

func TestADictatedDecisionCostsAUsersHeuristicNoVariable(t *testing.T) {
	opts := Options{Strategy: cdcl.Strategy{Heuristic: "stack"}, Decide: []cnf.Lit{3}}
	requireEqual(t, "the run", outline(derive(t, formulas.Clauses{{1, 2, 3}}, opts)), "Decide 3, Decide 1, Decide 2")
}

func TestABadDecisionIsAnError(t *testing.T) {
	f := formulas.Clauses{{cursed}, {cursed + 1, cursed + 2}}.Formula()
	if _, err := Run(t.Context(), f, Options{Strategy: cdcl.Strategy{Heuristic: "stack"}}); !errors.Is(err, worker.ErrHeuristic) {
		t.Errorf("got %v", err)
	}
}
