package check

import "github.com/psat/psat/internal/sys/mem"

// clauseSet is a hash table of clauses, with linear probing.
type clauseSet struct {
	slots []setSlot // a power of two of them, at most half in use
	used  int
}

type setSlot struct {
	hash uint32 // 0 if the slot is free
	id   clauseID
}

// hashOf does not depend on the order of the literals, and is not 0.
func hashOf(lits []lit) uint32 {
	var sum uint64
	for _, l := range lits {
		x := (uint64(l) + 1) * 0x9e3779b97f4a7c15
		sum += (x ^ x>>29) * 0xbf58476d1ce4e5b9
	}
	return max(uint32(sum>>32), 1)
}

func (s *clauseSet) wrap(i int) int { return i & (len(s.slots) - 1) }

// find returns the slot and the clause with this hash that matches, or noClause.
func (s *clauseSet) find(hash uint32, matches func(clauseID) bool) (slot int, id clauseID) {
	for i := s.wrap(int(hash)); s.used > 0 && s.slots[i].hash != 0; i = s.wrap(i + 1) {
		if s.slots[i].hash == hash && matches(s.slots[i].id) {
			return i, s.slots[i].id
		}
	}
	return 0, noClause
}

func (s *clauseSet) insert(memory *mem.Ledger, hash uint32, id clauseID) {
	if 2*s.used >= len(s.slots) {
		old := s.slots
		*s = clauseSet{slots: mem.Alloc[setSlot](memory, max(2*len(old), 16))}
		for _, slot := range old {
			if slot.hash != 0 {
				s.insert(memory, slot.hash, slot.id)
			}
		}
		mem.Free(memory, old)
	}
	i := s.wrap(int(hash))
	for s.slots[i].hash != 0 {
		i = s.wrap(i + 1)
	}
	s.slots[i] = setSlot{hash, id}
	s.used++
}

// remove closes the gap with each later entry whose probe passed through it.
func (s *clauseSet) remove(gap int) {
	for i := s.wrap(gap + 1); s.slots[i].hash != 0; i = s.wrap(i + 1) {
		if s.wrap(i-int(s.slots[i].hash)) >= s.wrap(i-gap) {
			s.slots[gap], gap = s.slots[i], i
		}
	}
	s.slots[gap] = setSlot{}
	s.used--
}
