package cdcl

import "github.com/psat/psat/internal/sys/mem"

// ranked is a 32-bit item below a 32-bit rank, so that one comparison of
// integers orders by rank and then by item.
type ranked uint64

func rank[Item ~uint32](by uint32, item Item) ranked { return ranked(by)<<32 | ranked(item) }

func (r ranked) rank() uint32 { return uint32(r >> 32) }

func (r ranked) Var() variable { return variable(r) }

// sorter is a radix sort with its buffers, for one use at a time.
type sorter struct {
	items, spare []ranked
	memory       *mem.Ledger
}

// start returns an empty list with room for n items.
func (s *sorter) start(n int) []ranked {
	s.items = mem.RoomFor(s.memory, s.items[:0], n)
	return s.items
}

// sort returns the list from start in rising order of rank. It is stable.
func (s *sorter) sort(items []ranked) []ranked {
	const fewItems = 32
	if len(items) <= fewItems {
		for i, item := range items {
			for ; i > 0 && items[i-1].rank() > item.rank(); i-- {
				items[i] = items[i-1]
			}
			items[i] = item
		}
		return items
	}
	var differing ranked
	for _, item := range items {
		differing |= item ^ items[0]
	}
	s.spare = mem.RoomFor(s.memory, s.spare[:0], len(items))
	sorted := s.spare[:len(items)]
	for shift := 32; shift < 64; shift += 8 {
		if uint8(differing>>shift) == 0 {
			continue
		}
		var starts [256]uint32
		for _, item := range items {
			starts[uint8(item>>shift)]++
		}
		var sum uint32
		for digit, count := range &starts {
			starts[digit] = sum
			sum += count
		}
		for _, item := range items {
			start := &starts[uint8(item>>shift)]
			*at(sorted, *start) = item
			*start++
		}
		items, sorted = sorted, items
	}
	return items
}

// release gives the buffers back after a sort of unusual size.
func (s *sorter) release() {
	mem.Free(s.memory, s.items)
	mem.Free(s.memory, s.spare)
	s.items, s.spare = nil, nil
}
