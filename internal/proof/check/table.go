package check

import (
	"iter"

	"github.com/psat/psat/internal/sys/mem"
)

const (
	tablePage = 1 << 10
	// A table has at most so many places in pages for each entry that it expects or has had.
	placesPerEntry = 8
	// bytesPerSparse is generous for an entry of a map that is growing.
	bytesPerSparse = 128
)

// table maps positive numbers to elements: in pages while those are well used, and else in a map.
type table[Key ~int32 | ~int64, E any] struct {
	memory *mem.Ledger
	pages  []*[tablePage]E
	// spare is how many more places there may be in pages.
	spare  int
	sparse map[Key]E
	most   int // entries that the map has had
}

func newTable[Key ~int32 | ~int64, E any](memory *mem.Ledger, expected int) table[Key, E] {
	return table[Key, E]{memory: memory, spare: 4*tablePage + placesPerEntry*expected}
}

// place returns nil if the key's page does not exist.
func (t *table[Key, E]) place(key Key) *E {
	if i := uint64(key) / tablePage; i < uint64(len(t.pages)) && t.pages[i] != nil {
		return &t.pages[i][uint64(key)%tablePage]
	}
	return nil
}

func (t *table[Key, E]) get(key Key) (e E) {
	if len(t.sparse) > 0 {
		if e, ok := t.sparse[key]; ok {
			return e
		}
	}
	if place := t.place(key); place != nil {
		return *place
	}
	return e
}

// put is for a key that has no element.
func (t *table[Key, E]) put(key Key, e E) {
	t.spare += placesPerEntry
	if i := int64(key) / tablePage; t.place(key) == nil && t.spare >= tablePage && i < int64(len(t.pages)+t.spare) {
		more := max(int(i)+1-len(t.pages), 0)
		t.memory.Reserve(tablePage*mem.SizeOf[E]() + 3*8*int64(more))
		t.pages = append(t.pages, make([]*[tablePage]E, more)...)
		t.pages[i], t.spare = new([tablePage]E), t.spare-tablePage-more/placesPerEntry
	}
	if place := t.place(key); place != nil {
		*place = e
		return
	}
	if t.sparse == nil {
		t.sparse = map[Key]E{}
	}
	if len(t.sparse) == t.most {
		t.memory.Reserve(bytesPerSparse)
		t.most++
	}
	t.sparse[key] = e
}

func (t *table[Key, E]) remove(key Key) {
	delete(t.sparse, key)
	if place := t.place(key); place != nil {
		var none E
		*place = none
	}
}

// all yields every entry, and zero elements for some keys without one.
func (t *table[Key, E]) all() iter.Seq2[Key, E] {
	return func(yield func(Key, E) bool) {
		for i, page := range t.pages {
			for k := 0; page != nil && k < tablePage; k++ {
				if !yield(Key(i*tablePage+k), page[k]) {
					return
				}
			}
		}
		for key, e := range t.sparse {
			if !yield(key, e) {
				return
			}
		}
	}
}
