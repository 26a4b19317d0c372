package flat

import (
	"math/bits"
	"slices"
)

// Table finds a clause by its literals.
type Table struct {
	f     *Formula
	slots []Clause // each a clause plus one, or 0; at most half are in use
}

// NewTable indexes the clauses of at most so many literals.
func NewTable(f *Formula, maxLen int, spend func(ticks int)) *Table {
	t := &Table{f, make([]Clause, 2<<bits.Len32(uint32(f.Len())))}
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

func (t *Table) slot(lits []Lit) *Clause {
	var hash uint64
	for _, l := range lits {
		hash = (hash + uint64(l) + 1) * 0x9e3779b97f4a7c15
	}
	for i := Mix(hash, 0); ; i++ {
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
