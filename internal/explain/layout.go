package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rivo/uniseg"
)

// The page needs positions, where DOT leaves them to Graphviz. Nodes go in layers,
// an edge gets a bend in each layer that it crosses, and each layer is ordered by its
// neighbours' mean position. See Sugiyama, Tagawa and Toda, "Methods for Visual
// Understanding of Hierarchical System Structures", IEEE SMC 1981.
//
// Between two layers of nodes lies one of labels. A label is the last bend of its edge, and
// takes room as a node does, so that nothing can cover it. That is from Gansner, Koutsofios,
// North and Vo, "A Technique for Drawing Directed Graphs", IEEE TSE 1993.

// Lengths are in pixels, for the page's monospaced font.
const (
	charWidth      = 7.9
	smallCharWidth = 6.7 // in notes and labels
	labelHeight    = 14
	bendGap        = 12
	nodePadding    = 16
	nodeHeight     = 38
	layerHeight    = 52
	nodeGap        = 16
	sweeps         = 12
)

type drawing struct {
	Title         string
	Width, Height int
	Nodes         []drawnNode
	Edges         []drawnEdge
}

type drawnNode struct {
	Node
	X, Y, Left, Top, Width, Height int
}

type drawnEdge struct {
	Edge
	Path string
	X, Y int // of the label
}

// spot is a node or a bend.
type spot struct {
	layer        int
	x, width     float64
	gap          float64 // that it needs beside it
	above, below []*spot
}

func (s *spot) y() int { return s.layer*layerHeight + nodeHeight/2 + nodeGap/2 }

func (s *spot) top() int { return s.y() - s.height()/2 }

func (s *spot) bottom() int { return s.y() + s.height()/2 }

func (s *spot) height() int {
	if s.layer%2 == 1 {
		return labelHeight
	}
	return nodeHeight
}

// reach is how far its room extends to either side.
func (s *spot) reach() float64 { return (s.width + s.gap) / 2 }

func smallWidth(text string) float64 { return smallCharWidth * float64(uniseg.StringWidth(text)) }

// layerNodes puts each node as low as its successors allow. One with no edge goes last.
func (g *Graph) layerNodes() []*spot {
	successors, height, highest := make([][]int, len(g.Nodes)), make([]int, len(g.Nodes)), 0
	for _, e := range g.Edges {
		successors[e.From] = append(successors[e.From], e.To)
	}
	for i := range slices.Backward(g.Nodes) {
		for _, next := range successors[i] {
			height[i] = max(height[i], height[next]+1)
		}
		highest = max(highest, height[i])
	}
	spots := make([]*spot, len(g.Nodes))
	for i, n := range g.Nodes {
		width := max(charWidth*float64(uniseg.StringWidth(n.Label)), smallWidth(n.Note))
		spots[i] = &spot{layer: 2 * (highest - height[i]), x: float64(i), width: width + nodePadding, gap: nodeGap}
	}
	return spots
}

// arrange moves a layer's spots towards their neighbours, as far as they leave each other room.
func arrange(layer []*spot, neighbours func(*spot) []*spot) {
	for _, s := range layer {
		if near := neighbours(s); len(near) > 0 {
			s.x = 0
			for _, n := range near {
				s.x += n.x / float64(len(near))
			}
		}
	}
	slices.SortStableFunc(layer, func(a, b *spot) int { return cmp.Compare(a.x, b.x) })
	// The mean of two placements without overlap has none either.
	pushedRight, edge := make([]float64, len(layer)), math.Inf(-1)
	for i, s := range layer {
		pushedRight[i] = max(s.x, edge+s.reach())
		edge = pushedRight[i] + s.reach()
	}
	edge = math.Inf(1)
	for i, s := range slices.Backward(layer) {
		pushedLeft := min(s.x, edge-s.reach())
		s.x, edge = (pushedLeft+pushedRight[i])/2, pushedLeft-s.reach()
	}
}

func (g *Graph) draw() drawing {
	nodes := g.layerNodes()
	all, routes := slices.Clone(nodes), make([][]*spot, len(g.Edges))
	for i, e := range g.Edges {
		route := []*spot{nodes[e.From]}
		for last := route[0]; last != nodes[e.To]; last = route[len(route)-1] {
			next := nodes[e.To]
			if last.layer+1 < next.layer {
				next = &spot{layer: last.layer + 1, x: last.x, gap: bendGap}
				all = append(all, next)
			}
			last.below, next.above, route = append(last.below, next), append(next.above, last), append(route, next)
		}
		labelOf(route).width = smallWidth(e.Label)
		routes[i] = route
	}
	layers := make([][]*spot, nodes[len(nodes)-1].layer+1)
	for _, s := range all {
		layers[s.layer] = append(layers[s.layer], s)
	}
	for range sweeps {
		for _, layer := range layers {
			arrange(layer, func(s *spot) []*spot { return s.above })
		}
		for _, layer := range slices.Backward(layers) {
			arrange(layer, func(s *spot) []*spot { return s.below })
		}
	}
	left, right := math.Inf(1), math.Inf(-1)
	for _, s := range all {
		left, right = min(left, s.x-s.width/2-nodeGap), max(right, s.x+s.width/2+nodeGap)
	}
	for _, s := range all {
		s.x -= left
	}
	d := drawing{Title: g.Title, Width: int(right - left), Height: (len(layers)-1)*layerHeight + nodeHeight + nodeGap}
	for i, s := range nodes {
		d.Nodes = append(d.Nodes, drawnNode{g.Nodes[i], int(s.x), s.y(), int(s.x - s.width/2), s.top(), int(s.width), nodeHeight})
	}
	for i, route := range routes {
		d.Edges = append(d.Edges, drawEdge(g.Edges[i], route))
	}
	return d
}

func labelOf(route []*spot) *spot { return route[len(route)-2] }

// drawEdge runs straight through each layer, and curves between them.
func drawEdge(e Edge, route []*spot) drawnEdge {
	path := fmt.Appendf(nil, "M%.0f %d", route[0].x, route[0].bottom())
	for i, to := range route[1:] {
		from, x := route[i], to.x
		if to == route[len(route)-1] {
			x += max(min((from.x-x)/2, to.width/3), -to.width/3) // arrows arrive side by side
		}
		middle := (from.bottom() + to.top()) / 2
		path = fmt.Appendf(path, " V%d C%.0f %d %.0f %d %.0f %d", from.bottom(), from.x, middle, x, middle-4, x, to.top())
	}
	label := labelOf(route)
	return drawnEdge{e, string(path), int(label.x), label.y()}
}
