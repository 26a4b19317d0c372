package simplify

import "slices"

// queue gives out items by their cost, the lowest first and then in the order of
// their numbers. A cost is that of the time of queueing.
type queue[Item ~uint32] struct {
	entries []uint64 // a binary heap of costs above items
}

func (q *queue[Item]) empty() bool { return len(q.entries) == 0 }

// preload adds an item before the first pop; ready must follow.
func (q *queue[Item]) preload(item Item, cost uint32) {
	q.entries = append(q.entries, uint64(cost)<<32|uint64(item))
}

func (q *queue[Item]) ready() { slices.Sort(q.entries) }

func (q *queue[Item]) push(item Item, cost uint32) {
	q.preload(item, cost)
	e := q.entries
	for i := len(e) - 1; i > 0 && e[i] < e[(i-1)/2]; i = (i - 1) / 2 {
		e[i], e[(i-1)/2] = e[(i-1)/2], e[i]
	}
}

func (q *queue[Item]) pop() (item Item, cost uint32) {
	top, last := q.entries[0], len(q.entries)-1
	moved, e := q.entries[last], q.entries[:last]
	q.entries = e
	i := 0
	for child := 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && e[child+1] < e[child] {
			child++
		}
		if moved <= e[child] {
			break
		}
		e[i] = e[child]
	}
	if last > 0 {
		e[i] = moved
	}
	return Item(top), uint32(top >> 32)
}
