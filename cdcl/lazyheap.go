package cdcl

import "github.com/psat/psat/internal/sys/mem"

// lazyHeap is for scores that fall as well as rise. Its ranks are upper bounds, corrected when
// they reach the top. Variables whose score may have outgrown their rank wait in stale.
type lazyHeap struct {
	heap    heap
	stale   []variable
	isStale []bool
}

func newLazyHeap(m *mem.Ledger, vars variable) lazyHeap {
	return lazyHeap{heap: newHeap(m, vars), stale: mem.Alloc[variable](m, int(vars))[:0], isStale: mem.Alloc[bool](m, int(vars))}
}

// markStale is for a variable whose score rises.
func (h *lazyHeap) markStale(v variable) {
	if !*at(h.isStale, v) {
		*at(h.isStale, v) = true
		h.stale = append(h.stale, v)
	}
}

// giveBack is for literals that lose their values.
func (h *lazyHeap) giveBack(lits []lit) {
	for _, l := range lits {
		h.markStale(l.Var())
	}
}

// best returns the unassigned variable of the highest rank, and the ticks that this took.
func (h *lazyHeap) best(t *trail, rankOf func(variable) ranked) (v variable, ticks int64) {
	for _, v := range h.stale {
		h.isStale[v] = false
		if t.assigned(v) {
			continue
		}
		if now := rankOf(v); !h.heap.has(v) || now.rank() > h.heap.rankOf(v) {
			h.heap.raise(now)
		}
	}
	h.stale = h.stale[:0]
	for {
		ticks++
		v = h.heap.top().Var()
		if t.assigned(v) {
			h.heap.pop()
		} else if now := rankOf(v); now != h.heap.top() {
			h.heap.siftDown(1, now)
		} else {
			return v, ticks
		}
	}
}
