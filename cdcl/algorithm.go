package cdcl

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Algorithm names what a worker does about a conflict; Algorithms lists them.
type Algorithm string

// Learn names the clause that CDCL learns from a conflict; Learning lists them.
type Learn string

// Backtrack names how far CDCL then goes back; Backtracking lists them.
type Backtrack string

const (
	clauseLearning Algorithm = "cdcl"
	dpll           Algorithm = "dpll"
	enumeration    Algorithm = "enumerate"

	decisionScheme Learn = "decision"

	jumping       Backtrack = "jump"
	chronological Backtrack = "chronological"
)

var (
	algorithms = []Choice{
		{string(clauseLearning), "propagate, learn a clause from each conflict and jump back (the default)"},
		{string(dpll), "propagate, set pure literals, and on a conflict flip the last decision"},
		{string(enumeration), "decide without propagating, and on a conflict flip the last decision"},
	}
	learning = []Choice{
		{"first-uip", "the clause of the first unique implication point (the default)"},
		{string(decisionScheme), "the negations of the decisions that led to the conflict"},
	}
	backtracking = []Choice{
		{"mixed", "jump, unless that would undo more than 100 levels (the default)"},
		{string(jumping), "to the lowest level on which the learnt clause implies a literal"},
		{string(chronological), "one level, unless the learnt clause is a unit"},
	}
)

// Algorithms lists the algorithms.
func Algorithms() []Choice { return slices.Clone(algorithms) }

// Learning lists the clauses that CDCL can learn.
func Learning() []Choice { return slices.Clone(learning) }

// Backtracking lists the ways in which CDCL can go back.
func Backtracking() []Choice { return slices.Clone(backtracking) }

// Learns reports whether the algorithm is CDCL, as the empty name is.
func (a Algorithm) Learns() bool { return a == "" || a == clauseLearning }

// checkAlgorithm refuses settings that the algorithm has no use for. The names are known.
func (st Strategy) checkAlgorithm() error {
	switch modes := st.heuristic().modes; {
	case st.NoPure && st.Algorithm != dpll:
		return errors.New("only dpll has a pure-literal rule to turn off")
	case st.Algorithm.Learns():
		return nil
	case st.Learn != "" || st.Backtrack != "" || st.NoMinimize:
		return fmt.Errorf("%s learns no clauses: the ways to learn, minimize and backtrack belong to cdcl", st.Algorithm)
	case st.Restart != "" && st.Restart != "none":
		return fmt.Errorf("%s cannot restart, since it would lose all its work", st.Algorithm)
	case len(modes) > 1 || modes[0].tuned:
		return fmt.Errorf("the heuristic %s needs restarts, so it does not go with %s", st.heuristic().Name, st.Algorithm)
	}
	return nil
}

// follow sets the parts of the tuning that the options dictate.
func (t *tuning) follow(opts settings) {
	switch opts.Backtrack {
	case jumping:
		t.ChronoLevels = math.MaxInt32
	case chronological:
		t.ChronoLevels = 0
	}
	if opts.Observer != nil {
		t.Lucky = 0
	}
}
