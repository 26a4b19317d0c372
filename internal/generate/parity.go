package generate

import (
	"errors"
	"math/bits"

	"github.com/psat/psat/cnf"
)

// Tseitin's formulas have a variable for each edge of a graph, and give each vertex the parity
// of its true edges. Every edge counts twice, so parities with an odd sum cannot be met. On an
// expander, which a random regular graph is likely to be, resolution needs exponentially many
// steps to see that: Urquhart, "Hard Examples for Resolution", JACM 1987.
var parity = &Family{
	Name: "parity", Help: "Tseitin's formula of a random graph of degree k; the size counts vertices",
	Size: 15, K: 4, minSize: 2, minK: 3, maxK: 8,
	variants: []variant{{"parity", Unsatisfiable, buildParity}},
	check: func(in Instance) error {
		if in.K%2 == 1 && in.Size%2 == 1 {
			return errors.New("a graph of odd degree needs an even number of vertices")
		}
		return nil
	},
	literals: func(in Instance) float64 { return float64(in.Size) * float64(in.K<<(in.K-1)) },
}

func buildParity(b *builder, in Instance) string {
	oddSoFar := false
	for vertex, edges := range b.regularGraph(in.Size, in.K) {
		odd := b.random.coin()
		if vertex == in.Size-1 {
			odd = !oddSoFar
		}
		oddSoFar = oddSoFar != odd
		b.addParity(edges, odd)
	}
	return "Each vertex of a random graph of degree k fixes the parity of its edges, and the parities have an odd sum."
}

// regularGraph returns the edges at each vertex. They are those of random cycles through all
// vertices, and for an odd degree of a perfect matching. Two edges may join the same vertices.
func (b *builder) regularGraph(vertices, degree int) [][]cnf.Lit {
	edgesAt := make([][]cnf.Lit, vertices)
	join := func(u, v int) {
		edge := b.variables(1)[0]
		edgesAt[u] = append(edgesAt[u], edge)
		edgesAt[v] = append(edgesAt[v], edge)
	}
	for range degree / 2 {
		cycle := b.random.permutation(vertices)
		for i, u := range cycle {
			join(u, cycle[(i+1)%vertices])
		}
	}
	if degree%2 == 1 {
		pairs := b.random.permutation(vertices)
		for i := 0; i < vertices; i += 2 {
			join(pairs[i], pairs[i+1])
		}
	}
	return edgesAt
}

// addParity excludes each assignment of the wrong parity by a clause.
func (b *builder) addParity(lits []cnf.Lit, odd bool) {
	clause := make([]cnf.Lit, len(lits))
	for row := range uint(1) << len(lits) {
		if (bits.OnesCount(row)%2 == 1) == odd {
			continue
		}
		for i, l := range lits {
			clause[i] = signed(l, row>>i&1 == 0)
		}
		b.add(clause...)
	}
}
