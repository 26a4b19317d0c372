package worker

import (
	"iter"

	"github.com/psat/psat/cnf"
)

// Observer follows a worker that is alone and has no assumptions. It hears of every
// change to the trail and to the clauses, in order. A clause is valid during the
// call only.
type Observer interface {
	// Dictate may return the next decision, in place of the heuristic's. It is asked
	// again if the literal has a value or is in no clause.
	Dictate() (l cnf.Lit, ok bool)
	// Decide opens a level. The scores are nil if the heuristic has none, or was not asked.
	Decide(l cnf.Lit, scores LiteralScores)
	// Imply gives a literal with the clause whose other literals are false.
	Imply(l cnf.Lit, reason []cnf.Lit)
	// Pure gives a literal whose negation is in no clause that is still open.
	Pure(l cnf.Lit)
	// Flip gives the negation of the decision that was just undone.
	Flip(l cnf.Lit)
	Conflict(clause []cnf.Lit)
	Learn(clause []cnf.Lit)
	Forget(clause []cnf.Lit)
	// Undo takes back the literals of the last so many levels.
	Undo(levels int)
}

// LiteralScores yields the literals without a value, each with what the heuristic makes of
// it. If it rates variables, only the positive literals come.
type LiteralScores = iter.Seq2[cnf.Lit, float64]
