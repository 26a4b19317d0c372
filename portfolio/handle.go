package portfolio

import "github.com/psat/psat/internal/handle"

// Handle is for psat's own commands, and no part of the API.
func (s *Solver) Handle() handle.Solver { return solverHandle{s} }

// solverHandle is a handle.Solver, which describes its methods.
type solverHandle struct{ *Solver }
