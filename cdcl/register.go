package cdcl

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
)

// Decider is a decision heuristic of your own. Each worker makes one for itself, and a new one
// whenever it loads the formula again, simplified or extended and with another numbering. The
// slices that it is given are valid during the call only.
type Decider interface {
	// Decide returns a literal whose variable has no value; there is one. Any other ends
	// the search with an error. Strategy.Phase, if it is set, overrules the sign.
	Decide() Lit
	// Conflict is told the variables that conflict analysis has met, and the clause that it
	// has derived, before the worker jumps back. The clause is empty if none is added.
	Conflict(involved []Var, learnt []Lit)
	// Unassign is told the literals that are about to lose their values.
	Unassign(lits []Lit)
}

// Scorer is a Decider that keeps a score for each variable when the formula is loaded again,
// and in a checkpoint. A score is cut to lie from 0 to 1e30.
type Scorer interface {
	Decider
	Score(v Var) float64
	// SetScores gives a new Decider the scores of all its variables.
	SetScores(scores []float64)
}

// Restarter is a restart policy of your own. Each worker makes one for itself, or one for each
// mode of a heuristic that has two, before it has loaded the formula.
type Restarter interface {
	// Conflict is told the glue of each learnt clause: the levels that it has besides the conflict's.
	Conflict(glue int)
	// Due is asked before each decision, once a clause has been learnt since the last restart.
	Due() bool
	// Restarted is called after each restart, and before each turn of its mode.
	Restarted()
}

// RegisterHeuristic adds a decision heuristic to Heuristics, for the whole process, so that a
// Strategy can name it. Its workers restart by "luby" unless they are told otherwise. The name
// must be new, and made of up to 64 small letters, digits and the signs + - _.
func RegisterHeuristic(name Heuristic, help string, newDecider func(*View) Decider) error {
	if newDecider == nil {
		return errors.New("a heuristic needs a function that makes its Decider")
	}
	spec := modeSpec{
		newDecider: func(s *Solver) decider { return adaptDecider(s, newDecider(&View{s: s})) },
		scoreKind:  string(name), restart: "luby",
	}
	return registeredHeuristics.add("heuristic", heuristics, heuristic{Choice{string(name), help}, []modeSpec{spec}})
}

// RegisterRestart adds a restart policy to Restarts in the same way.
func RegisterRestart(name Restart, help string, newRestarter func(*View) Restarter) error {
	if newRestarter == nil {
		return errors.New("a restart policy needs a function that makes its Restarter")
	}
	adapt := func(s *Solver) restarter { return adaptRestarter(s, newRestarter(&View{s: s})) }
	return registeredRestarts.add("restart policy", restartPolicies, restartPolicy{Choice{string(name), help}, adapt})
}

var (
	registeredHeuristics registry[heuristic]
	registeredRestarts   registry[restartPolicy]
)

// registry extends a built-in table. A list that it has returned never changes.
type registry[R row] struct {
	adding sync.Mutex
	rows   atomic.Pointer[[]R]
}

func (r *registry[R]) with(builtIn []R) []R {
	if rows := r.rows.Load(); rows != nil {
		return *rows
	}
	return builtIn
}

func (r *registry[R]) add(kind string, builtIn []R, added R) error {
	r.adding.Lock()
	defer r.adding.Unlock()
	rows, name := r.with(builtIn), added.choice().Name
	if !regexp.MustCompile(`^[a-z][a-z0-9+_-]{0,63}$`).MatchString(name) {
		return fmt.Errorf("cannot name a %s %q: start with a small letter, and use up to 64 of those, digits and + - _", kind, name)
	}
	if find(rows, name) != nil {
		return fmt.Errorf("there is a %s named %s already", kind, name)
	}
	r.rows.Store(new(append(slices.Clip(rows), added)))
	return nil
}
