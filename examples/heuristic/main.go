// Command heuristic is psat with a decision heuristic and a restart policy of its own.
// Copy this file into a module, and:
//
//	go mod tidy && go build -o mysat .
//	./mysat --worker heuristic=acids,restart=fixed --worker heuristic=stable f.cnf
//	./mysat bench run --heuristic acids,vsids,lrb --out results instances
package main

import (
	"errors"
	"log"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cmd/command"
)

// acids moves the score of a conflict's variables halfway to the number of that conflict.
// See Biere and Fröhlich, "Evaluating CDCL Variable Scoring Schemes", SAT 2015.
type acids struct {
	view      *cdcl.View
	scores    []float64
	conflicts float64
}

func newACIDS(view *cdcl.View) cdcl.Decider {
	return &acids{view: view, scores: make([]float64, view.Vars())}
}

// Decide looks at every variable. For large formulas, see the heap in ../vsids.
func (h *acids) Decide() cdcl.Lit {
	best, highest := cdcl.Var(0), -1.0
	for v, score := range h.scores {
		if score > highest && !h.view.Assigned(cdcl.Var(v)) {
			best, highest = cdcl.Var(v), score
		}
	}
	return h.view.Saved(best)
}

func (h *acids) Conflict(involved []cdcl.Var, _ []cdcl.Lit) {
	h.conflicts++
	for _, v := range involved {
		h.scores[v] = (h.scores[v] + h.conflicts) / 2
	}
}

func (h *acids) Unassign([]cdcl.Lit) {}

// fixed restarts after every 500 conflicts.
type fixed struct{ conflicts int }

func (r *fixed) Conflict(int) { r.conflicts++ }
func (r *fixed) Due() bool    { return r.conflicts >= 500 }
func (r *fixed) Restarted()   { r.conflicts = 0 }

func main() {
	err := errors.Join(
		cdcl.RegisterHeuristic("acids", "the variable whose conflicts are latest on average", newACIDS),
		cdcl.RegisterRestart("fixed", "after every 500 conflicts", func(*cdcl.View) cdcl.Restarter { return new(fixed) }),
	)
	if err != nil {
		log.Fatal(err)
	}
	command.Main()
}
