package main

import (
	"math"

	"github.com/psat/psat/cdcl"
)

// heap is a binary max-heap of variables.
type heap struct {
	items  []item  // from index 1
	places []int32 // by variable; 0 if absent
}

// item has a score's leading bits above the variable, so that one comparison orders both.
type item uint64

func newHeap(vars int) heap { return heap{make([]item, 1, vars+1), make([]int32, vars)} }

func (h *heap) top() cdcl.Var { return cdcl.Var(h.items[1]) }

func (h *heap) has(v cdcl.Var) bool { return h.places[v] != 0 }

func (h *heap) put(place int, it item) {
	h.items[place] = it
	h.places[cdcl.Var(it)] = int32(place)
}

// raise inserts the variable, or gives it a score no lower than it has.
func (h *heap) raise(v cdcl.Var, score float64) {
	it, place := item(math.Float64bits(score)>>31<<32)|item(v), int(h.places[v])
	if place == 0 {
		place, h.items = len(h.items), append(h.items, it)
	}
	for ; place > 1 && h.items[place/2] < it; place /= 2 {
		h.put(place, h.items[place/2])
	}
	h.put(place, it)
}

// pop moves the gap down to a leaf, and the last item up from there.
func (h *heap) pop() {
	h.places[h.top()] = 0
	size := len(h.items) - 1
	items, last, place := h.items, h.items[size], 1
	h.items, items[size] = items[:size], 0
	if size == 1 {
		return
	}
	for child := 2; child < size; child = 2 * place {
		step := 0
		if items[child+1] > items[child] {
			step = 1
		}
		h.put(place, items[child+step])
		place = child + step
	}
	for ; place > 1 && items[place/2] < last; place /= 2 {
		h.put(place, items[place/2])
	}
	h.put(place, last)
}
