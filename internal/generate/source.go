package generate

import (
	"crypto/sha256"
	"encoding/binary"
	"math"

	"github.com/psat/psat/internal/sys/splitmix"
)

// source is the state of SplitMix64.
type source struct{ state uint64 }

// newSource starts from the first eight bytes of the name's SHA-256, so that
// instances that differ only in size have nothing in common.
func newSource(name string) *source {
	hash := sha256.Sum256([]byte(name))
	return &source{binary.BigEndian.Uint64(hash[:])}
}

func (s *source) next() uint64 { return splitmix.Next(&s.state) }

// below draws uniformly from 0 to n-1. It rejects the words after the last full run of n.
func (s *source) below(n int) int {
	end := math.MaxUint64 - math.MaxUint64%uint64(n)
	for {
		if word := s.next(); word < end {
			return int(word % uint64(n))
		}
	}
}

func (s *source) coin() bool { return s.next()>>63 == 1 }

// permutation returns 0 to n-1 in a uniform order.
func (s *source) permutation(n int) []int {
	order := make([]int, n)
	for i := range order {
		j := s.below(i + 1)
		order[i] = order[j]
		order[j] = i
	}
	return order
}
