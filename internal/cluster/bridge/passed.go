package bridge

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/splitmix"
)

// source is whose clause a bridge has seen.
type source uint8

const (
	unseen source = iota
	foreign
	native
)

// passed remembers the clauses that have come through the bridge lately, by hash. A bucket keeps
// its newest. The filter of the ports is too small for this: a clause is gone from it by the time
// that a round brings it back.
type passed struct{ buckets [][4]uint64 }

const (
	bucketBits = 15
	// sourceMask covers the bits of an entry that hold the source.
	sourceMask = 3
)

// note remembers the clause, in any order of its literals, and returns whose it was before.
func (p *passed) note(clause []cnf.Lit, from source) source {
	var hash uint64
	for _, l := range clause {
		state := uint64(uint32(l))
		hash += splitmix.Next(&state)
	}
	if p.buckets == nil {
		p.buckets = make([][4]uint64, 1<<bucketBits)
	}
	bucket := &p.buckets[hash>>(64-bucketBits)]
	for _, entry := range bucket {
		if (entry^hash)&^sourceMask == 0 {
			return source(entry & sourceMask)
		}
	}
	*bucket = [4]uint64{hash&^sourceMask | uint64(from), bucket[0], bucket[1], bucket[2]}
	return unseen
}
