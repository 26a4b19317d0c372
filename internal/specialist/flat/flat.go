// Package flat is a read-only formula with dense variables and every literal's
// clauses, for the specialists to search for structure.
package flat

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/dense"
	"github.com/psat/psat/internal/sys/mem"
)

// Var is a variable in the Formula's numbering.
type Var = dense.Var

// Lit is a literal of one.
type Lit = dense.Lit

// Clause numbers the clauses from 0.
type Clause uint32

// Formula has sorted clauses, and neither repeated literals nor tautologies.
type Formula struct {
	names       []cnf.Var
	lits        []Lit
	clauseStart []uint32
	occurrences []Clause
	litStart    []uint32
}

// New takes about a tick for each literal, of which there are fewer than 2^32.
func New(f *cnf.Formula) *Formula {
	var index dense.Index
	index.Init(new(mem.Ledger), f, func(int) bool { return false })
	x := &Formula{
		names: index.Vars, lits: make([]Lit, 0, f.Literals()),
		clauseStart: make([]uint32, 1, f.Len()+1), litStart: make([]uint32, 2*len(index.Vars)+1),
	}
	for _, clause := range f.Clauses() {
		lits := x.lits[len(x.lits):]
		for _, l := range clause {
			code, _ := index.Literal(l)
			lits = append(lits, code)
		}
		if lits, ok := dense.Normalize(lits); ok {
			x.lits = x.lits[:len(x.lits)+len(lits)]
			x.clauseStart = append(x.clauseStart, uint32(len(x.lits)))
		}
	}
	x.occurrences = make([]Clause, len(x.lits))
	dense.Invert(x.lits, x.clauseStart, x.occurrences, x.litStart)
	return x
}

// Vars returns how many variables there are.
func (f *Formula) Vars() Var { return Var(len(f.names)) }

// End returns the literal after the last.
func (f *Formula) End() Lit { return f.Vars().Positive() }

// Len returns the number of clauses.
func (f *Formula) Len() Clause { return Clause(len(f.clauseStart) - 1) }

// Literals returns their summed length.
func (f *Formula) Literals() int { return len(f.lits) }

// Lits returns a clause's literals.
func (f *Formula) Lits(c Clause) []Lit { return f.lits[f.clauseStart[c]:f.clauseStart[c+1]] }

// Holding returns the clauses that hold the literal.
func (f *Formula) Holding(l Lit) []Clause { return f.occurrences[f.litStart[l]:f.litStart[l+1]] }

// Touching returns the clauses that hold the variable with either sign.
func (f *Formula) Touching(v Var) []Clause { return f.occurrences[f.litStart[2*v]:f.litStart[2*v+2]] }

// Name returns the literal in the numbers of the formula that this was made from.
func (f *Formula) Name(l Lit) cnf.Lit { return cnf.Lit(f.names[l.Var()]) * (1 - 2*cnf.Lit(l&1)) }

// AppendNames appends the name of each literal.
func (f *Formula) AppendNames(names []cnf.Lit, lits ...Lit) []cnf.Lit {
	for _, l := range lits {
		names = append(names, f.Name(l))
	}
	return names
}

// Longest returns, for each literal, the length of the longest clause that holds it.
func (f *Formula) Longest() []uint32 {
	longest := make([]uint32, f.End())
	for c := range f.Len() {
		lits := f.Lits(c)
		for _, l := range lits {
			longest[l] = max(longest[l], uint32(len(lits)))
		}
	}
	return longest
}

// Mix folds a word into a hash.
func Mix(hash, word uint64) uint64 {
	hash = (hash + word + 1) * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>32) * 0xd6e8feb86659fd93
	return hash ^ hash>>32
}

// ScopeHash is the same for all sorted clauses over the same variables.
func ScopeHash(lits []Lit) (hash uint64) {
	for _, l := range lits {
		hash = (hash + uint64(l|1)) * 0x9e3779b97f4a7c15
	}
	return Mix(hash, 0)
}
