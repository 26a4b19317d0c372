// Command vsids is psat with a twin of its vsids, written against the public interface. It is
// a start for a heuristic that needs a heap, and shows what that interface costs:
//
//	go run ./examples/vsids bench run --heuristic vsids,twin --out results instances
package main

import (
	"log"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cmd/command"
)

const (
	decay   = 0.95
	ceiling = 1e100
)

// vsids is a cdcl.Scorer, so its activities outlast each simplification.
type vsids struct {
	view      *cdcl.View
	activity  []float64
	increment float64
	queue     heap // holds every unassigned variable, and some others
}

func newVSIDS(view *cdcl.View) cdcl.Decider {
	h := &vsids{view: view, increment: 1}
	h.SetScores(make([]float64, view.Vars()))
	return h
}

func (h *vsids) Decide() cdcl.Lit {
	for h.view.Assigned(h.queue.top()) {
		h.queue.pop()
	}
	return h.view.Saved(h.queue.top())
}

func (h *vsids) Conflict(involved []cdcl.Var, _ []cdcl.Lit) {
	for _, v := range involved {
		h.activity[v] += h.increment
		if h.queue.has(v) {
			h.queue.raise(v, h.activity[v])
		}
	}
	h.increment /= decay
	if h.increment > ceiling {
		for v := range h.activity {
			h.activity[v] = h.Score(cdcl.Var(v))
		}
		h.increment = 1
		h.SetScores(h.activity)
	}
}

func (h *vsids) Unassign(lits []cdcl.Lit) {
	for _, l := range lits {
		if v := l.Var(); !h.queue.has(v) {
			h.queue.raise(v, h.activity[v])
		}
	}
}

func (h *vsids) Score(v cdcl.Var) float64 {
	if h.activity[v] < h.increment/ceiling/ceiling { // before it becomes denormal, and slow
		return 0
	}
	return h.activity[v] / h.increment
}

func (h *vsids) SetScores(scores []float64) {
	h.activity, h.queue = scores, newHeap(len(scores))
	for v := len(scores) - 1; v >= 0; v-- {
		h.queue.raise(cdcl.Var(v), scores[v])
	}
}

func main() {
	if err := cdcl.RegisterHeuristic("twin", "vsids by way of the public interface", newVSIDS); err != nil {
		log.Fatal(err)
	}
	command.Main()
}
