package cdcl

import (
	"iter"
	"math/bits"

	"github.com/psat/psat/internal/sys/mem"
)

// bitset is a set of small numbers that gives them back in order.
type bitset []uint64

func newBitset(m *mem.Ledger, size int) bitset { return mem.Alloc[uint64](m, size/64+1) }

func (b bitset) grown(m *mem.Ledger, size int) bitset { return mem.Lengthen(m, b, size/64+1) }

func (b bitset) add(i uint32) { *at(b, i/64) |= 1 << (i % 64) }

func (b bitset) has(i uint32) bool { return *at(b, i/64)>>(i%64)&1 != 0 }

// popHighest removes the highest member. There is one, and none above bound.
func (b bitset) popHighest(bound uint32) uint32 {
	word := bound / 64
	for *at(b, word) == 0 {
		word--
	}
	bit := uint32(bits.Len64(*at(b, word))-1) % 64
	*at(b, word) &^= 1 << bit
	return 64*word + bit
}

// drain yields the members in rising order, and removes them.
func (b bitset) drain() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for word := range b {
			for b[word] != 0 {
				bit := bits.TrailingZeros64(b[word])
				b[word] &= b[word] - 1
				if !yield(uint32(64*word + bit)) {
					return
				}
			}
		}
	}
}
