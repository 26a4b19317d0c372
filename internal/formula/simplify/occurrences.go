package simplify

import (
	"sync/atomic"

	"github.com/psat/psat/internal/sys/mem"
)

// occurrences lists each literal's clauses, in one pool. A list that is full moves to the end
// of the pool, and removed clauses leave it once they are most of it. Where a list lies and how
// much garbage it has may depend on timing, so neither may count towards the ticks.
type occurrences struct {
	lists []occurrenceList // by literal
	pool  []ref
	_     [cacheLine]byte
	used  atomic.Int64 // of the pool
	_     [cacheLine]byte
}

type occurrenceList struct {
	start, size, room uint32
	live              uint32 // clauses that are not garbage
}

// of returns l's list, garbage included.
func (o *occurrences) of(l lit) []ref { return o.pool[o.lists[l].start:][:o.lists[l].size] }

func (o *occurrences) releasePool(m *mem.Ledger) {
	mem.Free(m, o.pool)
	o.pool = nil
}

// take returns the start of so many free places, if the pool has them.
func (o *occurrences) take(room int) (start uint32, ok bool) {
	for {
		used := o.used.Load()
		if int(used)+room > len(o.pool) {
			return 0, false
		} else if o.used.CompareAndSwap(used, used+int64(room)) {
			return uint32(used), true
		}
	}
}

// The next three methods touch only what belongs to the literal's owner.

func (r *round) purge(l lit) {
	refs, kept := r.occurrences.of(l), 0
	for _, c := range refs {
		if !r.is(c, isGarbage) {
			refs[kept] = c
			kept++
		}
	}
	r.occurrences.lists[l].size = uint32(kept)
}

// lose counts that a clause of the literal has become garbage.
func (r *round) lose(l lit) {
	list := &r.occurrences.lists[l]
	list.live--
	r.state(l).pending |= Eliminate
	if list.live == 0 {
		list.size = 0
	} else if list.size > 2*list.live+2 {
		r.purge(l)
	}
}

// tryConnect lists a clause that has been stored and counted, unless the pool is full.
func (r *round) tryConnect(l lit, c ref) bool {
	o := &r.occurrences
	list := &o.lists[l]
	if list.size == list.room && list.live+list.live/4 <= list.size {
		r.purge(l)
	}
	if list.size == list.room {
		room := max(2*int(list.size), 4)
		start, ok := o.take(room)
		if !ok {
			return false
		}
		copy(o.pool[start:], o.of(l))
		list.start, list.room = start, uint32(room)
	}
	o.pool[list.start+list.size] = c
	list.size++
	return true
}

func (r *round) connect(l lit, c ref) {
	for o := &r.occurrences; !r.tryConnect(l, c); {
		used := int(o.used.Load())
		need := used + max(2*int(o.lists[l].size), 4)
		mem.CheckCapacity("occurrences", need, maxWords)
		o.pool = mem.Regrow(&r.memory, o.pool[:used], min(need+need/2, maxWords))
		o.pool = o.pool[:cap(o.pool)]
	}
}

func postLiterals(s *scout, within section, m *mail) {
	for c := range s.clauses(within) {
		for _, l := range s.lits(c) {
			m.post(l, c)
		}
	}
}

func (r *round) countAll() {
	lists := r.occurrences.lists
	r.scatter(postLiterals, func(postings []posting) {
		for _, p := range postings {
			lists[p.lit].live++
		}
	})
}

// connectAll lays the lists out anew.
func (r *round) connectAll() {
	o := &r.occurrences
	used := r.allot(int(r.literals()), func(from, to, start int) int {
		for l := from; l < to; l++ {
			list := &o.lists[l]
			list.start, list.size, list.room = uint32(start), 0, list.live+list.live/4
			start += int(list.room)
		}
		return start
	})
	mem.CheckCapacity("occurrences", used, maxWords)
	if used > len(o.pool) {
		o.releasePool(&r.memory)
		o.pool = mem.Alloc[ref](&r.memory, min(used+used/2, maxWords))
	}
	o.used.Store(int64(used))
	r.scatter(postLiterals, func(postings []posting) {
		for _, p := range postings {
			list := &o.lists[p.lit]
			o.pool[list.start+list.size] = p.clause
			list.size++
		}
	})
}

// allot gives out room in runs of so many items, and returns the total. It calls place twice for
// each run: from 0 to learn the run's end, and then from where the runs before it end.
func (r *round) allot(items int, place func(from, to, start int) (end int)) (total int) {
	starts := make([]int, r.runs(items))
	r.eachRun(items, func(_ *scout, run, from, to int) { starts[run] = place(from, to, 0) })
	for run, size := range starts {
		starts[run], total = total, total+size
	}
	if len(starts) > 1 {
		r.eachRun(items, func(_ *scout, run, from, to int) { place(from, to, starts[run]) })
	}
	return total
}
