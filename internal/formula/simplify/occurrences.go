package simplify

import "github.com/psat/psat/internal/sys/mem"

// occurrences lists each literal's clauses, in one pool. A list that is full
// moves to the end of the pool. Removed clauses leave a list when it is next read.
type occurrences struct {
	lists []occurrenceList // by literal
	pool  []ref
}

type occurrenceList struct {
	start, size, room uint32
	live              uint32 // clauses that are not garbage
}

func (o *occurrences) releasePool(m *mem.Ledger) {
	mem.Free(m, o.pool)
	o.pool = nil
}

func (r *round) count(l lit) int { return int(r.occurrences.lists[l].live) }

func (r *round) countBoth(v variable) int { return r.count(v.Positive()) + r.count(v.Positive().Not()) }

// holding returns the clauses that hold l. The list is valid until a clause is added.
func (r *round) holding(l lit) []ref {
	list := &r.occurrences.lists[l]
	refs := r.occurrences.pool[list.start:][:list.size]
	if list.size == list.live {
		return refs
	}
	r.spend(len(refs))
	kept := refs[:0]
	for _, c := range refs {
		if !r.is(c, isGarbage) {
			kept = append(kept, c)
		}
	}
	list.size = uint32(len(kept))
	return kept
}

// connect lists a clause that has been stored.
func (r *round) connect(l lit, c ref) {
	o := &r.occurrences
	list := &o.lists[l]
	if list.size == list.room && 2*list.live <= list.size {
		r.holding(l)
	}
	if list.size == list.room {
		start, room := len(o.pool), max(2*int(list.size), 4)
		if need := start + room; need > cap(o.pool) {
			mem.CheckCapacity("occurrences", need, maxWords)
			o.pool = mem.Regrow(&r.memory, o.pool, min(need+need/2, maxWords))
		}
		o.pool = o.pool[:start+room]
		copy(o.pool[start:], o.pool[list.start:][:list.size])
		list.start, list.room = uint32(start), uint32(room)
	}
	o.pool[list.start+list.size] = c
	list.size++
}

// connectAll lays the lists out anew.
func (r *round) connectAll() {
	o, used := &r.occurrences, 0
	for l := range r.literals() {
		list := &o.lists[l]
		list.start, list.size, list.room = uint32(used), 0, list.live+list.live/4
		used += int(list.room)
	}
	mem.CheckCapacity("occurrences", used, maxWords)
	if used > cap(o.pool) {
		o.releasePool(&r.memory)
		o.pool = mem.Alloc[ref](&r.memory, min(used+used/2, maxWords))
	}
	o.pool = o.pool[:used]
	for c := range r.clauses() {
		r.ticks += int64(r.size(c) / 2)
		for _, l := range r.lits(c) {
			list := &o.lists[l]
			o.pool[list.start+list.size] = c
			list.size++
		}
	}
}
