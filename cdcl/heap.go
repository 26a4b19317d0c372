package cdcl

import "github.com/psat/psat/internal/sys/mem"

// heap is a binary max-heap of variables. Ranks sit beside the variables, so
// sifting reads nothing else. Ties go to the higher variable.
type heap struct {
	items  []ranked // from index 1
	places []uint32 // by variable; 0 if absent
}

// newHeap holds every variable, with rank 0.
func newHeap(m *mem.Ledger, vars variable) heap {
	// The spare item at the end lets siftDown read a right child that is not there.
	h := heap{items: mem.Alloc[ranked](m, int(vars)+2)[:vars+1], places: mem.Alloc[uint32](m, int(vars))}
	for v := range vars {
		h.put(uint32(vars-v), rank(0, v))
	}
	return h
}

// grow adds variables, with rank 0.
func (h *heap) grow(m *mem.Ledger, vars variable) {
	old := variable(len(h.places))
	h.items, h.places = mem.Reach(m, h.items, int(vars)+2), mem.Lengthen(m, h.places, int(vars))
	for v := old; v < vars; v++ {
		h.raise(rank(0, v))
	}
}

func (h *heap) put(place uint32, item ranked) {
	*at(h.items, place) = item
	*at(h.places, item.Var()) = place
}

func (h *heap) top() ranked { return *at(h.items, 1) }

func (h *heap) has(v variable) bool { return *at(h.places, v) != 0 }

// rankOf returns the rank of a variable in the heap.
func (h *heap) rankOf(v variable) uint32 { return at(h.items, *at(h.places, v)).rank() }

// raise inserts the variable, or gives it a rank no lower than it has.
func (h *heap) raise(item ranked) {
	place := *at(h.places, item.Var())
	if place == 0 {
		place = uint32(len(h.items))
		h.items = h.items[:place+1]
	}
	h.siftUp(place, item)
}

func (h *heap) siftUp(place uint32, item ranked) {
	for ; place > 1 && *at(h.items, place/2) < item; place /= 2 {
		h.put(place, *at(h.items, place/2))
	}
	h.put(place, item)
}

func (h *heap) pop() {
	last := len(h.items) - 1
	item := h.items[last]
	*at(h.places, h.top().Var()) = 0
	h.items[last] = 0
	h.items = h.items[:last]
	if last > 1 {
		h.siftDown(1, item)
	}
}

func (h *heap) siftDown(place uint32, item ranked) {
	size, items := uint32(len(h.items)), h.items[:len(h.items)+1]
	for child := 2 * place; child < size; child = 2 * place {
		left, right := *at(items, child), *at(items, child+1)
		larger := max(left, right)
		if larger < item {
			break
		}
		h.put(place, larger)
		place = child + oneIf(right > left)
	}
	h.put(place, item)
}

// rerank gives every variable in the heap a new rank.
func (h *heap) rerank(rankOf func(variable) ranked) {
	for place := uint32(len(h.items) - 1); place > 0; place-- {
		h.siftDown(place, rankOf(h.items[place].Var()))
	}
}

// oneIf compiles to an instruction without a branch.
func oneIf(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
