package simplify

import (
	"math/rand/v2"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/worker"
)

// Oracle solves a small formula many times over.
type Oracle = worker.Oracle

// maxQueries limits the questions about one variable.
const maxQueries = 64

// inquiry finds the fixed and the equal variables of an oracle's formula. Each model
// tells many variables apart, so most need no question of their own.
type inquiry struct {
	oracle    Oracle
	spend     func(ticks int)
	variables int
	// suspects are by variable, from 1, and empty before the first model.
	suspects []suspect
	stamps   rand.PCG
}

type suspect struct {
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

func (q *inquiry) start(oracle Oracle, variables int, spend func(ticks int)) {
	q.oracle, q.variables, q.spend, q.suspects = oracle, variables, spend, q.suspects[:0]
}

// about looks for a model that tells the variable from a constant, and from each other.
func (q *inquiry) about(v cnf.Var) finding {
	for range maxQueries {
		guess := q.guess(v)
		if guess.kind == unique {
			return guess
		}
		switch q.contradict(guess) {
		case cnf.Unsatisfiable:
			return guess
		case cnf.Unknown:
			return finding{kind: gaveUp}
		}
		q.noteModel()
	}
	return finding{kind: gaveUp}
}

// guess returns something that holds in all models so far, if there is anything.
func (q *inquiry) guess(v cnf.Var) finding {
	if len(q.suspects) == 0 {
		return finding{kind: alwaysTrue, lit: -cnf.Lit(v)}
	}
	asked := q.suspects[v-1]
	if asked.signature == 0 {
		return finding{kind: alwaysTrue, lit: -asked.lit}
	}
	for _, other := range q.suspects {
		if other.signature == asked.signature && other != asked {
			return finding{kind: alwaysEqual, lit: asked.lit, twin: other.lit}
		}
	}
	return finding{kind: unique}
}

// contradict asks for a model in which the guess is wrong.
func (q *inquiry) contradict(guess finding) cnf.Status {
	if guess.kind == alwaysTrue {
		return q.ask(-guess.lit)
	}
	if status := q.ask(guess.lit, -guess.twin); status != cnf.Unsatisfiable {
		return status
	}
	return q.ask(-guess.lit, guess.twin)
}

func (q *inquiry) ask(assumptions ...cnf.Lit) cnf.Status {
	status, ticks := q.oracle.Solve(assumptions...)
	q.spend(int(ticks))
	return status
}

func (q *inquiry) noteModel() {
	for l := cnf.Lit(len(q.suspects) + 1); int(l) <= q.variables; l++ {
		if q.oracle.Holds(l) {
			q.suspects = append(q.suspects, suspect{lit: -l})
		} else {
			q.suspects = append(q.suspects, suspect{lit: l})
		}
	}
	stamp := q.stamps.Uint64()
	for i := range q.suspects {
		if s := &q.suspects[i]; q.oracle.Holds(s.lit) {
			s.signature ^= stamp
		}
	}
}
