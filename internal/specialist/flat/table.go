package flat

import (
	"math/bits"
	"slices"
)

// Table finds a clause by its literals.
type Table struct {
	f     *Formula
	slots []Clause // each a clause plus one, or 0; at most half are in use
	// likely is HoldsAll's scratch, and prefetched keeps the compiler from dropping loads.
	likely     []Clause
	prefetched Lit
}

// NewTable indexes the clauses of at most so many literals.
func NewTable(f *Formula, maxLen int, spend func(ticks int)) *Table {
	t := &Table{f: f, slots: make([]Clause, 2<<bits.Len32(uint32(f.Len())))}
	for c := range f.Len() {
		if lits := f.Lits(c); len(lits) <= maxLen {
			if slot := t.slot(lits); *slot == 0 {
				*slot = c + 1
			}
			spend(2)
		}
	}
	return t
}

// home is the first slot to try.
func (t *Table) home(lits []Lit) uint64 {
	var hash uint64
	for _, l := range lits {
		hash = (hash + uint64(l) + 1) * 0x9e3779b97f4a7c15
	}
	return Mix(hash, 0) & uint64(len(t.slots)-1)
}

func (t *Table) slot(lits []Lit) *Clause {
	for i := t.home(lits); ; i++ {
		if slot := &t.slots[i&uint64(len(t.slots)-1)]; *slot == 0 || slices.Equal(t.f.Lits(*slot-1), lits) {
			return slot
		}
	}
}

// Find returns the first clause with these sorted literals.
func (t *Table) Find(lits []Lit) (c Clause, found bool) {
	entry := *t.slot(lits)
	return entry - 1, entry != 0
}

// HoldsAll reports whether Find finds each. It is faster, since the cache misses overlap.
func (t *Table) HoldsAll(clauses [][]Lit) bool {
	t.likely = t.likely[:0]
	for _, lits := range clauses {
		entry := t.slots[t.home(lits)]
		if entry == 0 {
			return false
		}
		t.likely = append(t.likely, entry-1)
	}
	t.Prefetch(t.likely)
	for i, lits := range clauses {
		if !slices.Equal(t.f.Lits(t.likely[i]), lits) && *t.slot(lits) == 0 {
			return false
		}
	}
	return true
}

// Prefetch has the clauses' literals miss the cache at the same time.
func (t *Table) Prefetch(clauses []Clause) {
	t.prefetched = Prefetch(t.f.lits, t.f.clauseStart, clauses)
}

// Prefetch reads the first item of each of the lists, where list i starts at start[i]. The caller
// must store the result, or the compiler drops the loads.
func Prefetch[Item, List ~uint32 | ~int32](items []Item, start []uint32, lists []List) (sum Item) {
	for _, i := range lists {
		if first := start[i]; int(first) < len(items) {
			sum += items[first]
		}
	}
	return sum
}

// Siblings returns, for each clause, at least how many clauses have its variables,
// itself included, up to 255.
func (f *Formula) Siblings(spend func(ticks int)) []uint8 {
	counts, siblings := make([]uint8, 8<<bits.Len32(uint32(f.Len()))), make([]uint8, f.Len())
	count := func(c Clause) *uint8 { return &counts[ScopeHash(f.Lits(c))&uint64(len(counts)-1)] }
	for c := range f.Len() {
		n := count(c)
		*n = min(*n, 254) + 1
		spend(2)
	}
	for c := range f.Len() {
		siblings[c] = *count(c)
	}
	return siblings
}
