package portfolio

import "runtime/debug"

func (s solverHandle) MakeRoom(bytes int64) bool {
	if s.enter() != nil {
		return false
	}
	defer s.exit()
	const inFormula, inJournal = 2, 3 // copies, the caller's included
	if s.pool != nil && s.pool.budget.has(inJournal*bytes) {
		return true
	}
	s.pool = nil
	return !s.outgrows(inFormula * bytes)
}

// has lets pass what the process's own overhead allows for.
func (b *budget) has(bytes int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return bytes <= max(b.left, processOverhead/4)
}

// lodger is memory that a solver's owner takes within the solver's limit, between two calls.
// It is a cdcl.Memory, for which the solver lets go of its workers if it must.
type lodger struct {
	host *Solver
	// unsettled are the bytes that the budget of the host's pool does not know of.
	unsettled int64
}

// settle is called after each question to the host.
func (g *lodger) settle() { g.unsettled = 0 }

func (g *lodger) Reserve(bytes int64) bool {
	s := g.host
	if s.pool != nil && !s.pool.budget.has(g.unsettled+bytes) {
		s.pool = nil
		debug.FreeOSMemory() // the lodger is about to take their place
	}
	if s.pool == nil && s.outgrows(bytes+processOverhead+s.opts.Memory/overheadDivisor) {
		return false
	}
	g.Release(-bytes)
	return true
}

func (g *lodger) Release(bytes int64) {
	g.host.beside -= bytes
	g.unsettled -= bytes
}
