package simplify

import "github.com/psat/psat/internal/sys/mem"

// gateSet finds a gate's output by a hash of its function and inputs. Entries are
// never removed and hashes may collide, so whoever finds one must confirm it.
type gateSet struct {
	slots      []gateSlot // a power of two of them, at most half in use
	used       int
	prefetched uint32
}

type gateSlot struct {
	hash   uint32 // 0 if the slot is free
	output lit
}

func mix(hash, word uint64) uint64 {
	hash = (hash ^ word) * 0x9e3779b97f4a7c15
	return hash ^ hash>>32
}

// prefetch has the gates' slots miss the cache at the same time.
func (s *gateSet) prefetch(gates []gate) {
	for i := 0; i < len(gates) && len(s.slots) > 0; i++ {
		s.prefetched += s.slots[int(gates[i].hash)&(len(s.slots)-1)].hash
	}
}

// slot returns the entry for a hash. A new one has the given output.
func (s *gateSet) slot(m *mem.Ledger, hash uint32, output lit) *gateSlot {
	hash = max(hash, 1)
	if 2*s.used >= len(s.slots) {
		old := s.slots
		*s = gateSet{slots: mem.Alloc[gateSlot](m, max(4*len(old), 256))}
		for _, slot := range old {
			if slot.hash != 0 {
				s.slot(m, slot.hash, slot.output)
			}
		}
		mem.Free(m, old)
	}
	for i := int(hash); ; i++ {
		slot := &s.slots[i&(len(s.slots)-1)]
		if slot.hash == 0 {
			*slot = gateSlot{hash, output}
			s.used++
		}
		if slot.hash == hash {
			return slot
		}
	}
}
