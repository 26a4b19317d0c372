package formulas

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof"
)

// Referee checks a proof step by step, as slowly and plainly as can be: each
// added clause must follow by unit propagation, or be a resolution asymmetric
// tautology on its first literal, and each deleted one must exist.
type Referee struct {
	// Refuted says that the empty clause was added. Err is the first fault.
	Refuted   bool
	Err       error
	clauses   Clauses
	lastInput cnf.Var
	values    literalSet
}

// literalSet is indexed by 2v for the variable v, and 2v+1 for its negation.
type literalSet []bool

func place(l cnf.Lit) int { return 2*int(l.Var()) + int(uint32(l)>>31) }

func (s literalSet) has(l cnf.Lit) bool { return place(l) < len(s) && s[place(l)] }

func (s *literalSet) add(l cnf.Lit) {
	*s = append(*s, make([]bool, max(place(l)+1-len(*s), 0))...)
	(*s)[place(l)] = true
}

// NewReferee starts from the clauses of the input.
func NewReferee(input Clauses) *Referee {
	r := &Referee{lastInput: input.Formula().Vars()}
	for _, clause := range input {
		r.Grant(clause)
	}
	return r
}

// Grant takes a clause as part of the input.
func (r *Referee) Grant(clause []cnf.Lit) { r.clauses = append(r.clauses, asSet(clause)) }

// Replay checks every step of a DRAT proof.
func (r *Referee) Replay(drat []byte, e proof.Encoding) {
	steps := proof.NewReader(bytes.NewReader(drat), proof.Format{Encoding: e})
	for r.Err == nil {
		switch step, err := steps.Next(); {
		case errors.Is(err, io.EOF):
			return
		case err != nil:
			r.Err = err
		case step.Delete:
			r.Delete(step.Clause)
		default:
			r.Add(step.Clause)
		}
	}
}

func asSet(clause []cnf.Lit) []cnf.Lit { return slices.Compact(slices.Sorted(slices.Values(clause))) }

// Add checks a lemma, and keeps it.
func (r *Referee) Add(clause []cnf.Lit) {
	if r.Err == nil && !r.implies(clause) && !r.isRAT(clause) {
		r.Err = fmt.Errorf("%v does not follow by unit propagation", clause)
	}
	r.Refuted = r.Refuted || len(clause) == 0
	r.Grant(clause)
}

// Delete drops one copy of a clause.
func (r *Referee) Delete(clause []cnf.Lit) {
	set := asSet(clause)
	if i := slices.IndexFunc(r.clauses, func(c []cnf.Lit) bool { return slices.Equal(c, set) }); i >= 0 {
		r.clauses = slices.Delete(r.clauses, i, i+1)
	} else if r.Err == nil {
		r.Err = fmt.Errorf("%v is deleted, but is not there", clause)
	}
}

// isRAT accepts only a literal over a variable that the input lacks, so that
// every other lemma is known to keep the models.
func (r *Referee) isRAT(lemma []cnf.Lit) bool {
	if len(lemma) == 0 || lemma[0].Var() <= r.lastInput {
		return false
	}
	return !slices.ContainsFunc(r.clauses, func(clause []cnf.Lit) bool {
		i := slices.Index(clause, -lemma[0])
		return i >= 0 && !r.implies(slices.Concat(lemma, clause[:i], clause[i+1:]))
	})
}

func (r *Referee) implies(lemma []cnf.Lit) bool {
	r.values = r.values[:0]
	for _, l := range lemma {
		r.values.add(-l)
		if r.values.has(l) {
			return true // a tautology
		}
	}
	for changed := true; changed; {
		changed = false
		for _, clause := range r.clauses {
			open, last := 0, cnf.Lit(0)
			for i := 0; i < len(clause) && open < 2; i++ {
				if !r.values.has(-clause[i]) {
					open, last = open+1, clause[i]
				}
			}
			if open == 0 {
				return true
			}
			if open == 1 && !r.values.has(last) {
				r.values.add(last)
				changed = true
			}
		}
	}
	return false
}
