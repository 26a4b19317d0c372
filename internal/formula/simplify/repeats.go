package simplify

import (
	"slices"

	"github.com/psat/psat/internal/sys/mem"
)

// Copies of a clause are all filed under one variable. Subsumption would compare each with
// all the others, and run out of ticks, so in a long list a hash table finds them first.

const longList = 256

// dropRepeats removes the repeats in each long list, and closes the gaps.
func (r *round) dropRepeats(s *subsumers) {
	isLong := false
	for v := range r.vars {
		isLong = isLong || s.starts[v+1]-s.starts[v] >= longList
	}
	r.spend(len(r.vars) / 16)
	if !isLong {
		return
	}
	r.spend(len(r.vars) / 4)
	kept := uint32(0)
	for v := range r.vars {
		list := s.clauses[s.starts[v]:s.starts[v+1]]
		if len(list) >= longList {
			list = r.withoutRepeats(list)
		}
		s.starts[v] = kept
		kept += uint32(copy(s.clauses[kept:], list))
	}
	s.starts[len(r.vars)] = kept
}

func (r *round) withoutRepeats(list []filed) []filed {
	table := mem.Alloc[ref](&r.memory, 2*len(list))
	defer mem.Free(&r.memory, table)
	return slices.DeleteFunc(list, func(f filed) bool {
		lits, hash := r.lits(f.clause), uint64(0)
		for _, l := range lits {
			hash = (hash + uint64(l) + 1) * 0x9e3779b97f4a7c15
		}
		slot := int(hash >> 32 * uint64(len(table)) >> 32)
		for ; table[slot] != noRef; slot = (slot + 1) % len(table) {
			if slices.Equal(r.lits(table[slot]), lits) {
				r.next.Tally.Subsumed++
				r.remove(f.clause)
				return true
			}
		}
		table[slot] = f.clause
		return false
	})
}
