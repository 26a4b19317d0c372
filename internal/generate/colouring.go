package generate

import (
	"fmt"
	"slices"
)

var colouring = &Family{
	Name: "colouring", Help: "k colours for a random graph near the threshold; the size counts vertices",
	Size: 350, K: 3, minSize: 2, minK: 3, maxK: 6,
	// These are measured: about half of the graphs of 300, 100, 70 and 55 vertices can be coloured.
	thresholds: map[int]Ratio{3: 2300, 4: 4200, 5: 6000, 6: 7600},
	variants:   []variant{{"colouring", Unknown, buildColouring}},
	check: func(in Instance) error {
		edges, pairs := in.Ratio.times(in.Size), int64(in.Size)*int64(in.Size-1)/2
		if edges > pairs {
			return fmt.Errorf("%d vertices have room for %d edges, not %d", in.Size, pairs, edges)
		}
		return nil
	},
	literals: func(in Instance) float64 {
		return float64(in.K) * (float64(in.K)*float64(in.Size) + 2*float64(in.Ratio.times(in.Size)))
	},
}

// buildColouring draws the graph uniformly from those with so many edges.
func buildColouring(b *builder, in Instance) string {
	colours := slices.Collect(slices.Chunk(b.variables(in.Size*in.K), in.K))
	for _, ofVertex := range colours {
		b.add(ofVertex...)
		b.atMostOne(ofVertex)
	}
	edges := map[[2]int32]bool{}
	for int64(len(edges)) < in.Ratio.times(in.Size) {
		u := b.random.below(in.Size)
		v := b.random.below(in.Size)
		edge := [2]int32{int32(min(u, v)), int32(max(u, v))}
		if u == v || edges[edge] {
			continue
		}
		edges[edge] = true
		for colour := range in.K {
			b.add(-colours[u][colour], -colours[v][colour])
		}
	}
	return fmt.Sprintf("Each vertex of a random graph with %d edges has one of k colours, and none has a neighbour's.", len(edges))
}
