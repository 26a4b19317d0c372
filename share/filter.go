package share

import "github.com/psat/psat/cnf"

// filter remembers the clauses that passed a port lately, by hash. A new clause
// evicts the one in its slot, so a clause that workers have long since forgotten
// can travel again. A false match only drops a redundant clause.
type filter struct {
	slots []uint32
	size  uint64 // a power of two
}

// insert reports whether the clause is new, in any order of its literals.
func (f *filter) insert(clause []cnf.Lit) bool {
	if f.slots == nil {
		f.slots = make([]uint32, f.size)
	}
	var hash uint64
	for _, l := range clause {
		x := uint64(uint32(l)) * 0x9e3779b97f4a7c15
		x = (x ^ x>>32) * 0xd6e8feb86659fd93
		hash += x ^ x>>32
	}
	slot, fingerprint := &f.slots[hash&(f.size-1)], uint32(hash>>32)|1
	isNew := *slot != fingerprint
	*slot = fingerprint
	return isNew
}
