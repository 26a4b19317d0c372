package simplify

import "github.com/psat/psat/internal/sys/mem"

// graph is the binary implication graph, as it was when it was built.
type graph struct {
	starts []uint32 // in edges, by literal
	edges  []edge
}

type edge struct {
	to     lit
	clause ref
}

func (r *round) buildGraph() graph {
	g := graph{starts: mem.Alloc[uint32](&r.memory, int(r.literals())+1)}
	for c := range r.clauses() {
		if lits := r.lits(c); len(lits) == 2 {
			g.starts[lits[0].Not()]++
			g.starts[lits[1].Not()]++
		}
	}
	for l := range r.literals() {
		g.starts[l+1] += g.starts[l]
	}
	g.edges = mem.Alloc[edge](&r.memory, int(g.starts[r.literals()]))
	for c := range r.clauses() {
		if lits := r.lits(c); len(lits) == 2 {
			for i, l := range lits {
				g.starts[l.Not()]--
				g.edges[g.starts[l.Not()]] = edge{lits[1-i], c}
			}
		}
	}
	return g
}

// from returns what l implies directly.
func (g *graph) from(l lit) []edge { return g.edges[g.starts[l]:g.starts[l+1]] }

func (g *graph) release(m *mem.Ledger) {
	mem.Free(m, g.starts)
	mem.Free(m, g.edges)
}
