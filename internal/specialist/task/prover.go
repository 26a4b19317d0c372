package task

import (
	"context"
	"errors"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
)

// Prover writes a DRAT proof that may define new variables.
type Prover struct {
	ctx     context.Context
	proof   simplify.Proof
	highest cnf.Var
	steps   int
	clause  []cnf.Lit
}

var errVariables = errors.New("the proof needs more variables than a formula may have")

// halt is the panic that ends a proof early.
type halt struct{ err error }

// Refute ends the proof with the answer's steps and the empty clause. No step so far
// may use a variable above highest. An error leaves the proof unfinished.
func (a Answer) Refute(ctx context.Context, proof simplify.Proof, highest cnf.Var) (err error) {
	defer func() {
		cause := recover()
		if h, ok := cause.(halt); ok {
			err = h.err
		} else if cause != nil {
			panic(cause)
		}
	}()
	a.Prove(&Prover{ctx: ctx, proof: proof, highest: highest})
	proof.Add(nil)
	return nil
}

// Fresh returns a variable that no step has used.
func (p *Prover) Fresh() cnf.Lit {
	if p.highest == cnf.MaxVar {
		panic(halt{errVariables})
	}
	p.highest++
	return cnf.Lit(p.highest)
}

// Add logs a clause that follows by unit propagation, or defines its first variable.
// It drops repeated literals, and passes over a tautology.
func (p *Prover) Add(lits ...cnf.Lit) {
	p.steps++
	if p.steps%1024 == 0 && p.ctx.Err() != nil {
		panic(halt{context.Cause(p.ctx)})
	}
	if p.tidy(lits) {
		p.proof.Add(p.clause)
	}
}

// Delete takes back an Add, unless that was of a unit.
func (p *Prover) Delete(lits ...cnf.Lit) {
	if p.tidy(lits) && len(p.clause) > 1 {
		p.proof.Delete(p.clause)
	}
}

func (p *Prover) tidy(lits []cnf.Lit) bool {
	p.clause = p.clause[:0]
	for _, l := range lits {
		if slices.Contains(p.clause, -l) {
			return false
		} else if !slices.Contains(p.clause, l) {
			p.clause = append(p.clause, l)
		}
	}
	return true
}

// ByCases logs a clause that follows by unit propagation once the cases, which are
// over other variables, have values.
func (p *Prover) ByCases(clause []cnf.Lit, cases ...cnf.Lit) {
	if len(cases) == 0 {
		p.Add(clause...)
		return
	}
	with, without := append(slices.Clip(clause), cases[0]), append(slices.Clip(clause), -cases[0])
	p.ByCases(with, cases[1:]...)
	p.ByCases(without, cases[1:]...)
	p.Add(clause...)
	p.Delete(with...)
	p.Delete(without...)
}
