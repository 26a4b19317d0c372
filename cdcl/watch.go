package cdcl

import (
	"math"
	"slices"

	"github.com/psat/psat/internal/sys/mem"
)

// watch says that a clause must be visited when a literal becomes false,
// unless its blocker, another of its literals, is true.
type watch struct {
	blocker lit
	ref     clauseRef
}

// watchList is a literal's part of the pool.
type watchList struct{ start, size, room uint32 }

// watches keeps all lists in one pool. A list that is full moves to the end of
// the pool, and a pool that is full is compacted.
type watches struct {
	lists  []watchList
	pool   []watch
	spare  int
	starts bitset // scratch for compact
	// waiting are the watches that propagation moved to a list without room.
	waiting []movedWatch
	memory  *mem.Ledger
}

type movedWatch struct {
	to    lit
	watch watch
}

const (
	maxPool = min(math.MaxUint32, math.MaxInt)
	// overread is how far past a list the assembly reads. The pool always has
	// that much unused room, and every blocker in it, however stale, is a literal.
	overread = 4
)

func (w *watches) init(m *mem.Ledger, vars, spare int) {
	*w = watches{lists: mem.Alloc[watchList](m, 2*vars), spare: spare, memory: m}
}

// expect announces, before layOut, that l will get a watch.
func (w *watches) expect(l lit) { at(w.lists, l).room++ }

// roomy returns the room that a list of this size is given to start with.
func roomy(size uint32) uint32 { return size + size/4 }

func (w *watches) layOut() {
	used := 0
	for i := range w.lists {
		list := &w.lists[i]
		list.start, list.room = uint32(used), roomy(list.room)
		used += int(list.room)
	}
	w.growPool(used)
	w.pool = w.pool[:used]
}

// spareWatches returns the room for lists to move into. Watches wander a great
// deal in a small formula, and little in a large one.
func spareWatches(used, least int) int { return max(least, min(2*used, 1024*least), used/3) }

func (w *watches) growPool(need int) {
	need += overread
	mem.CheckCapacity("watches", need, maxPool)
	w.pool = mem.Regrow(w.memory, w.pool, min(need+spareWatches(need, w.spare), maxPool))
	mem.Free(w.memory, w.starts)
	w.starts = newBitset(w.memory, cap(w.pool))
}

// of returns l's watches. They are valid until a watch is added to any list.
func (w *watches) of(l lit) []watch {
	list := at(w.lists, l)
	return w.pool[list.start : list.start+list.size]
}

func (w *watches) add(l lit, added watch) {
	list := at(w.lists, l)
	if list.size == list.room {
		w.enlarge(l)
	}
	*at(w.pool, list.start+list.size) = added
	list.size++
}

// move is add for propagation, under which no list may be relocated.
func (w *watches) move(to lit, moved watch) {
	if list := at(w.lists, to); list.size < list.room {
		*at(w.pool, list.start+list.size) = moved
		list.size++
	} else {
		w.waiting = append(w.waiting, movedWatch{to, moved})
	}
}

// addPair watches a clause by two of its literals, each the other's blocker.
func (w *watches) addPair(a, b lit, ref clauseRef) {
	w.add(a, watch{b, ref})
	w.add(b, watch{a, ref})
}

func (s *Solver) watchClause(ref clauseRef) {
	lits := s.arena.lits(ref)
	s.watches.addPair(lits[0], lits[1], ref)
}

func (s *Solver) unwatchClause(ref clauseRef) {
	for _, l := range s.arena.lits(ref)[:2] {
		list := s.watches.of(l)
		i := slices.IndexFunc(list, func(w watch) bool { return w.ref == ref })
		copy(list[i:], list[i+1:])
		s.watches.lists[l].size--
		s.stats.Ticks += int64(1 + len(list)/watchesPerLine)
	}
}

// keepOnly drops those of l's watches for which keep is false.
func (w *watches) keepOnly(l lit, keep func(watch) bool) {
	list, kept := w.of(l), 0
	for _, each := range list {
		if keep(each) {
			list[kept] = each
			kept++
		}
	}
	w.lists[l].size = uint32(kept)
}

// enlarge doubles the room of l's list. It may move every list.
func (w *watches) enlarge(l lit) {
	list := &w.lists[l]
	room := max(2*int(list.size), 2)
	if cap(w.pool)-len(w.pool) < room+overread {
		w.compact()
		if need := len(w.pool) + room; cap(w.pool) < need+overread+max(need/8, min(need, 512*w.spare)) {
			w.growPool(need)
		}
	}
	start := len(w.pool)
	w.pool = w.pool[:start+room]
	copy(w.pool[start:], w.of(l))
	list.start, list.room = uint32(start), uint32(room)
}

// compact slides the lists down over the gaps, in place. To meet them in the
// order of the pool, each list's first slot names its owner for the moment,
// while the list's start keeps the blocker that was there.
func (w *watches) compact() {
	for l := range w.lists {
		list := &w.lists[l]
		if list.size == 0 {
			*list = watchList{}
			continue
		}
		w.starts.add(list.start)
		first := &w.pool[list.start]
		list.start, first.blocker = uint32(first.blocker), lit(l)
	}
	var used uint32
	for start := range w.starts.drain() {
		first := &w.pool[start]
		list := &w.lists[first.blocker]
		first.blocker = lit(list.start)
		copy(w.pool[used:], w.pool[start:start+list.size])
		list.start, list.room = used, min(list.room, roomy(list.size)+1)
		used += list.room
	}
	w.pool = w.pool[:used]
}

// hasBinary reports whether the clause is a binary one that is watched already.
func (w *watches) hasBinary(clause []lit) bool {
	if len(clause) != 2 {
		return false
	}
	a, b := clause[0], clause[1]
	if len(w.of(a)) > len(w.of(b)) {
		a, b = b, a
	}
	return slices.ContainsFunc(w.of(a), func(other watch) bool { return other.blocker == b && other.ref.binary() })
}
