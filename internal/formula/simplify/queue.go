package simplify

import "slices"

// queue gives out items by their cost, the lowest first and then in the order of
// their numbers. A cost is that of the time of queueing.
type queue[Item ~uint32] struct {
	// Both have costs above items. The first is sorted, and the second a binary heap.
	preloaded, entries []uint64
}

func (q *queue[Item]) empty() bool { return len(q.preloaded)+len(q.entries) == 0 }

func entry[Item ~uint32](item Item, cost uint32) uint64 { return uint64(cost)<<32 | uint64(item) }

// preload adds an item before the first pop, in the order of their numbers; ready must follow.
func (q *queue[Item]) preload(item Item, cost uint32) {
	q.preloaded = append(q.preloaded, entry(item, cost))
}

// ready sorts by counting where the cost is near the highest, as most are.
func (q *queue[Item]) ready() {
	const near = 255
	place := func(e uint64) uint32 { return near - min(^uint32(e>>32), near) }
	var starts [near + 2]int
	for _, e := range q.preloaded {
		starts[place(e)+1]++
	}
	for i := range near + 1 {
		starts[i+1] += starts[i]
	}
	sorted := make([]uint64, len(q.preloaded))
	for _, e := range q.preloaded {
		sorted[starts[place(e)]] = e
		starts[place(e)]++
	}
	slices.Sort(sorted[:starts[0]])
	q.preloaded = sorted
}

func (q *queue[Item]) push(item Item, cost uint32) {
	q.entries = append(q.entries, entry(item, cost))
	e := q.entries
	for i := len(e) - 1; i > 0 && e[i] < e[(i-1)/2]; i = (i - 1) / 2 {
		e[i], e[(i-1)/2] = e[(i-1)/2], e[i]
	}
}

func (q *queue[Item]) pop() (item Item, cost uint32) {
	if len(q.preloaded) > 0 && (len(q.entries) == 0 || q.preloaded[0] < q.entries[0]) {
		top := q.preloaded[0]
		q.preloaded = q.preloaded[1:]
		return Item(top), uint32(top >> 32)
	}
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
