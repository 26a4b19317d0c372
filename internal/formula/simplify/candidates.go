package simplify

import (
	"math/rand/v2"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/worker"
)

// Oracle solves a small formula many times over.
type Oracle = worker.Oracle

// candidateClasses finds the fixed and the equal variables of an oracle's formula. Candidates
// with one signature form a class: no model so far tells them apart. Each model splits
// many classes, so most variables need no question of their own.
type candidateClasses struct {
	oracle    Oracle
	spend     func(ticks int)
	variables int
	queries   int // the most about one variable
	// candidates are by variable, from 1, and empty before the first model.
	candidates []candidate
	stamps     rand.PCG
}

type candidate struct {
	lit cnf.Lit // false in the first model
	// signature combines a random stamp for each model in which lit holds. It only
	// picks the questions: the oracle proves each finding.
	signature uint64
}

type findingKind int

const (
	gaveUp      findingKind = iota
	unique                  // the variable is neither fixed nor equal to another
	alwaysTrue              // of lit
	alwaysEqual             // of lit and twin
)

type finding struct {
	kind      findingKind
	lit, twin cnf.Lit
}

// changes reports whether it fixes or merges a variable.
func (f finding) changes() bool { return f.kind == alwaysTrue || f.kind == alwaysEqual }

func (c *candidateClasses) start(oracle Oracle, variables, queries int, spend func(ticks int)) {
	c.oracle, c.variables, c.queries, c.spend, c.candidates = oracle, variables, queries, spend, c.candidates[:0]
	c.stamps = rand.PCG{}
}

// about looks for a model that tells the variable from a constant, and from each other.
func (c *candidateClasses) about(v cnf.Var) finding {
	for range c.queries {
		guess := c.guess(v)
		if guess.kind == unique {
			return guess
		}
		switch c.contradict(guess) {
		case cnf.Unsatisfiable:
			return guess
		case cnf.Unknown:
			return finding{kind: gaveUp}
		}
		c.noteModel()
	}
	return finding{kind: gaveUp}
}

// guess returns something that holds in all models so far, if there is anything.
func (c *candidateClasses) guess(v cnf.Var) finding {
	if len(c.candidates) == 0 {
		return finding{kind: alwaysTrue, lit: -cnf.Lit(v)}
	}
	asked := c.candidates[v-1]
	if asked.signature == 0 {
		return finding{kind: alwaysTrue, lit: -asked.lit}
	}
	for _, other := range c.candidates {
		if other.signature == asked.signature && other != asked {
			return finding{kind: alwaysEqual, lit: asked.lit, twin: other.lit}
		}
	}
	return finding{kind: unique}
}

// contradict asks for a model in which the guess is wrong.
func (c *candidateClasses) contradict(guess finding) cnf.Status {
	if guess.kind == alwaysTrue {
		return c.ask(-guess.lit)
	}
	if status := c.ask(guess.lit, -guess.twin); status != cnf.Unsatisfiable {
		return status
	}
	return c.ask(-guess.lit, guess.twin)
}

func (c *candidateClasses) ask(assumptions ...cnf.Lit) cnf.Status {
	status, ticks := c.oracle.Solve(assumptions...)
	c.spend(int(ticks))
	return status
}

func (c *candidateClasses) noteModel() {
	for l := cnf.Lit(len(c.candidates) + 1); int(l) <= c.variables; l++ {
		if c.oracle.Holds(l) {
			c.candidates = append(c.candidates, candidate{lit: -l})
		} else {
			c.candidates = append(c.candidates, candidate{lit: l})
		}
	}
	stamp := c.stamps.Uint64()
	for i := range c.candidates {
		if each := &c.candidates[i]; c.oracle.Holds(each.lit) {
			each.signature ^= stamp
		}
	}
}
