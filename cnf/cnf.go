// Package cnf holds formulas in conjunctive normal form and their models, and
// reads and writes them as DIMACS.
//
// Variables are numbered from 1, and a literal is a variable's number with a
// sign, as in a DIMACS file:
//
//	var f cnf.Formula
//	err := f.Add(1, -2) // x1 ∨ ¬x2
//
// A Formula keeps its clauses exactly as they were given, in order, so that
// clause numbers mean the same to psat as to whoever wrote the file. The
// clauses for a file's XOR constraints ("x" lines) come after its own.
package cnf

// The limits of a formula. Input beyond them is refused, never wrapped round.
const (
	// MaxVar is the highest variable number.
	MaxVar Var = 1 << 30
	// MaxClauseLen is the most literals in one clause.
	MaxClauseLen = 1 << 30
)

// Var is a variable, numbered from 1 to MaxVar.
type Var int32

// Lit is a variable or its negation: v is Lit(v), and ¬v is -Lit(v).
type Lit int32

// Var returns the literal's variable.
func (l Lit) Var() Var { return Var(max(l, -l)) }

// Valid reports whether the literal's variable lies between 1 and MaxVar.
func (l Lit) Valid() bool { return l != 0 && -Lit(MaxVar) <= l && l <= Lit(MaxVar) }

// Status is what is known about a formula. Its values are the exit codes of
// the SAT Competition.
type Status int

// The three answers of a solver.
const (
	Unknown       Status = 0
	Satisfiable   Status = 10
	Unsatisfiable Status = 20
)

// String returns the word that follows "s" in a solver's output.
func (s Status) String() string {
	switch s {
	case Satisfiable:
		return "SATISFIABLE"
	case Unsatisfiable:
		return "UNSATISFIABLE"
	default:
		return "UNKNOWN"
	}
}
