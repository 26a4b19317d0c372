package symmetry

import (
	"cmp"
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

// A partition puts vertices in one cell until their numbers of neighbours in some cell
// tell them apart. Cells are numbered in an order that no renaming changes, so a
// symmetry that maps one partition to another keeps each vertex's cell number. See
// McKay and Piperno, "Practical Graph Isomorphism, II", JSC 2014.

type cellID uint32

// cell is a run of vertices. It was cut from the end of its parent.
type cell struct {
	start, size uint32
	parent      cellID
	// touched of its vertices, which lie at its end, have a count.
	touched uint32
	queued  bool
}

type partition struct {
	g     *graph
	spend func(int)
	order []vertex
	// These are by vertex.
	place, count []uint32
	cellOf       []cellID

	cells          []cell
	queue, touched []cellID
	splitter       []vertex
}

// negationWeight keeps a literal's negation apart from its other neighbours in a count.
const negationWeight = 1 << 31

func newPartition(g *graph, spend func(int)) *partition {
	n := g.size()
	p := &partition{
		g: g, spend: spend, order: make([]vertex, n), place: make([]uint32, n), count: make([]uint32, n), cellOf: make([]cellID, n),
		cells: []cell{{size: uint32(n)}},
	}
	for v := range n {
		p.order[v], p.place[v] = v, uint32(v)
	}
	p.enqueue(0)
	if n > g.literals {
		p.enqueue(p.cut(0, uint32(n-g.literals)))
	}
	p.refine()
	return p
}

func (p *partition) clone() *partition {
	p.spend(len(p.order))
	return &partition{
		g: p.g, spend: p.spend, order: slices.Clone(p.order), place: slices.Clone(p.place), count: slices.Clone(p.count),
		cellOf: slices.Clone(p.cellOf), cells: slices.Clone(p.cells),
	}
}

func (p *partition) members(c cellID) []vertex { return p.order[p.cells[c].start:][:p.cells[c].size] }

func (p *partition) isSingleton(v vertex) bool { return p.cells[p.cellOf[v]].size == 1 }

func (p *partition) enqueue(c cellID) {
	if !p.cells[c].queued {
		p.cells[c].queued, p.queue = true, append(p.queue, c)
	}
}

func (p *partition) moveTo(v vertex, place uint32) {
	other := p.order[place]
	p.order[p.place[v]], p.order[place] = other, v
	p.place[other], p.place[v] = p.place[v], place
}

// cut makes a new cell of the last so many vertices of another.
func (p *partition) cut(from cellID, size uint32) cellID {
	parent, id := &p.cells[from], cellID(len(p.cells))
	parent.size -= size
	p.cells = append(p.cells, cell{start: parent.start + parent.size, size: size, parent: from})
	for _, v := range p.members(id) {
		p.cellOf[v] = id
	}
	return id
}

// undo merges the cells from this one on back into their parents.
func (p *partition) undo(first cellID) {
	for id := cellID(len(p.cells)); id > first; id-- {
		c := p.cells[id-1]
		for _, v := range p.members(id - 1) {
			p.cellOf[v] = c.parent
		}
		p.cells[c.parent].size += c.size
		p.spend(1 + int(c.size)/2)
	}
	p.cells = p.cells[:first]
}

// individualize gives a vertex a cell of its own, and returns a hash of all that follows.
func (p *partition) individualize(v vertex) (trace uint64) {
	c := p.cellOf[v]
	p.moveTo(v, p.cells[c].start+p.cells[c].size-1)
	p.enqueue(p.cut(c, 1))
	return p.refine()
}

func (p *partition) refine() (trace uint64) {
	for i := 0; i < len(p.queue); i++ {
		p.cells[p.queue[i]].queued = false
		p.splitter = append(p.splitter[:0], p.members(p.queue[i])...)
		for j, v := range p.splitter {
			if j%readAhead == 0 {
				p.g.prefetch(p.splitter[j:min(j+readAhead, len(p.splitter))])
			}
			if v < p.g.literals {
				p.touch(v^1, negationWeight)
			}
			for _, neighbour := range p.g.neighbours(v) {
				p.touch(neighbour, 1)
			}
			p.spend(1 + len(p.g.neighbours(v))/2)
		}
		slices.Sort(p.touched)
		for _, c := range p.touched {
			trace = p.split(c, trace)
		}
		p.touched = p.touched[:0]
	}
	p.queue = p.queue[:0]
	return trace
}

func (p *partition) touch(v vertex, weight uint32) {
	if p.count[v] == 0 {
		c := &p.cells[p.cellOf[v]]
		if c.size == 1 {
			return
		}
		c.touched++
		if c.touched == 1 {
			p.touched = append(p.touched, p.cellOf[v])
		}
		p.moveTo(v, c.start+c.size-c.touched)
	}
	p.count[v] += weight
}

// split cuts a cell by its vertices' counts. All pieces but the largest must then
// split others in turn; what that one does follows from the rest.
func (p *partition) split(id cellID, trace uint64) uint64 {
	c := p.cells[id]
	first := c.start + c.size - c.touched
	touched, firstPiece := p.order[first:][:c.touched], cellID(len(p.cells))
	p.cells[id].touched = 0
	p.spend(2 + len(touched))
	if slices.ContainsFunc(touched, func(v vertex) bool { return p.count[v] != p.count[touched[0]] }) {
		p.spend(2 * len(touched))
		slices.SortFunc(touched, func(a, b vertex) int { return cmp.Compare(p.count[a], p.count[b]) })
	}
	for end := len(touched); end > 0; {
		start, count := end, p.count[touched[end-1]]
		for ; start > 0 && p.count[touched[start-1]] == count; start-- {
			p.count[touched[start-1]], p.place[touched[start-1]] = 0, first+uint32(start-1)
		}
		if size := uint32(end - start); size < p.cells[id].size {
			p.cut(id, size)
		}
		trace, end = flat.Mix(trace+uint64(id), uint64(count)<<32|uint64(end-start)), start
	}
	largest := id
	for piece := firstPiece; piece < cellID(len(p.cells)) && !c.queued; piece++ {
		if p.cells[piece].size > p.cells[largest].size {
			largest = piece
		}
	}
	for piece := firstPiece; piece < cellID(len(p.cells)); piece++ {
		if piece == largest {
			p.enqueue(id)
		} else {
			p.enqueue(piece)
		}
	}
	return trace
}
