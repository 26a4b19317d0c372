package symmetry

import "github.com/psat/psat/internal/specialist/flat"

// vertex is a literal, or after those a clause that is not binary.
type vertex uint32

// graph links each clause to its literals, and the literals of a binary clause to each
// other. A literal's link to its negation is left implicit.
type graph struct {
	literals vertex // how many
	start    []uint32
	edges    []vertex
	// prefetched keeps the compiler from dropping prefetch's loads.
	prefetched vertex
}

// newGraph leaves out the copies of a clause.
func newGraph(f *flat.Formula, clauses *flat.Table, spend func(int)) *graph {
	g := &graph{literals: vertex(f.End())}
	vertices, size := make([]vertex, f.Len()), g.literals // 0 for a copy
	for c := range f.Len() {
		spend(3)
		if first, _ := clauses.Find(f.Lits(c)); first == c {
			vertices[c] = size
			if len(f.Lits(c)) != 2 {
				size++
			}
		}
	}
	g.start, g.edges = make([]uint32, 1, size+1), make([]vertex, 0, 2*f.Literals())
	for l := range f.End() {
		spend(1 + len(f.Holding(l)))
		for _, c := range f.Holding(l) {
			if lits := f.Lits(c); vertices[c] != 0 && len(lits) == 2 {
				g.edges = append(g.edges, vertex(lits[0]^lits[1]^l))
			} else if vertices[c] != 0 {
				g.edges = append(g.edges, vertices[c])
			}
		}
		g.start = append(g.start, uint32(len(g.edges)))
	}
	for c, v := range vertices {
		if lits := f.Lits(flat.Clause(c)); v != 0 && len(lits) != 2 {
			for _, l := range lits {
				g.edges = append(g.edges, vertex(l))
			}
			g.start = append(g.start, uint32(len(g.edges)))
		}
	}
	return g
}

func (g *graph) size() vertex { return vertex(len(g.start) - 1) }

func (g *graph) neighbours(v vertex) []vertex { return g.edges[g.start[v]:g.start[v+1]] }

// readAhead is how many vertices or clauses are prefetched at a time.
const readAhead = 32

// prefetch has the vertices' neighbours miss the cache at the same time.
func (g *graph) prefetch(vertices []vertex) { g.prefetched = flat.Prefetch(g.edges, g.start, vertices) }
