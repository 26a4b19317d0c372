package simplify

import "github.com/psat/psat/internal/sys/mem"

// graph is the binary implication graph, as it was when it was built.
type graph struct {
	starts []uint32 // in edges, by literal
	edges  []edge
	marks  marks // for a search in it; all clear between uses
}

type edge struct {
	to     lit
	clause ref
}

func (r *round) buildGraph() graph {
	g := graph{marks: r.scouts[0].marks, starts: mem.Alloc[uint32](&r.memory, int(r.literals())+1)}
	list := func(s *scout, within section, m *mail) {
		for c := range s.clauses(within) {
			if lits := s.lits(c); len(lits) == 2 {
				m.post(lits[0].Not(), c)
				m.post(lits[1].Not(), c)
			}
		}
	}
	r.scatter(list, func(postings []posting) {
		for _, p := range postings {
			g.starts[p.lit]++
		}
	})
	g.edges = mem.Alloc[edge](&r.memory, r.sumUp(g.starts))
	r.scatter(list, func(postings []posting) {
		for _, p := range postings {
			lits := r.lits(p.clause)
			g.starts[p.lit]--
			g.edges[g.starts[p.lit]] = edge{lits[0] ^ lits[1] ^ p.lit.Not(), p.clause}
		}
	})
	return g
}

// sumUp adds to each count those before it, and returns the last.
func (r *round) sumUp(counts []uint32) int {
	var sum uint32
	for i, count := range counts {
		sum += count
		counts[i] = sum
	}
	r.spend(len(counts) / 16)
	return int(sum)
}

// from returns what l implies directly.
func (g *graph) from(l lit) []edge { return g.edges[g.starts[l]:g.starts[l+1]] }

func (g *graph) release(m *mem.Ledger) {
	mem.Free(m, g.starts)
	mem.Free(m, g.edges)
}
