// Package handle has the methods of public types that only psat's own packages may call. Each such
// type has one method, Handle, that leads here, so that these can change between releases.
package handle

import (
	"context"
	"iter"

	"github.com/psat/psat/cnf"
)

// Port is that of a share.Port. Both methods report whether the clause was sent. If it is to
// be, they first call before, unless that is nil.
type Port interface {
	// Export is the port's own, but a negative glue marks a clause that goes outside the budget,
	// and arrives with that glue if it has three literals or more.
	Export(clause []cnf.Lit, glue int, before func(clause []cnf.Lit)) bool
	// Relay sends a clause from another node, which has passed a budget there.
	Relay(clause []cnf.Lit, glue int, before func(clause []cnf.Lit)) bool
}

// Solver is that of a portfolio.Solver.
type Solver interface {
	// FreeVariables yields n where Models would yield the 2^n models that differ only in n free variables.
	FreeVariables(ctx context.Context, show []cnf.Var, assumptions ...cnf.Lit) iter.Seq2[int, error]
	// MakeRoom reports whether the memory limit has room for so many bytes of clauses that the caller
	// holds, and for the solver's copies of them. If only the workers are in the way, it lets go of
	// those and of what they have learnt.
	MakeRoom(bytes int64) bool
}
