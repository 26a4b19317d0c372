package cdcl

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/dense"
)

// numbering maps the caller's variables to the worker's. Heuristics break ties by
// the worker's number, which is how a seed reaches even those that use no randomness.
type numbering struct {
	dense.Index
	declared cnf.Var
	buffer   []cnf.Lit
}

// shuffledBlocks is into how many runs a seed cuts the variables to shuffle
// them. Neighbours in a large formula stay neighbours in memory.
const shuffledBlocks = 1024

// number finds the formula's variables. It reports false if it was stopped.
func (s *Solver) number(f *cnf.Formula) bool {
	n := &s.numbering
	n.declared = f.Vars()
	if !n.Init(&s.lasting, f, s.stoppedAt) {
		return false
	}
	if used := n.Vars; s.opts.Seed != 0 {
		block := max(len(used)/shuffledBlocks, 1)
		s.rng.Shuffle(len(used)/block, func(i, j int) {
			for k := range block {
				used[i*block+k], used[j*block+k] = used[j*block+k], used[i*block+k]
			}
		})
		n.Renumber()
	}
	return true
}

// internal returns the worker's literal, if the formula uses the variable.
func (n *numbering) internal(l cnf.Lit) (own lit, used bool) { return n.Literal(l) }

func (n *numbering) export(l lit) cnf.Lit {
	return cnf.Lit(*at(n.Vars, l.Var())) * cnf.Lit(l.Sign())
}

// exportAll returns the clause in the caller's numbers, until the next call.
func (n *numbering) exportAll(lits []lit) []cnf.Lit {
	n.buffer = n.buffer[:0]
	for _, l := range lits {
		n.buffer = append(n.buffer, n.export(l))
	}
	return n.buffer
}
