package share

import (
	"math/bits"
	"sync/atomic"

	"github.com/psat/psat/cnf"
)

// ring is a queue with one writer and any number of readers, which overwrites
// its oldest clauses. Positions count words and only grow.
//
// A record is a word with the length and the glue, then two literals a word.
// The records between tail and head are whole. The writer moves tail past a
// record before it overwrites any of it, so a reader that copies a record and
// then finds tail still at or before it has an intact copy.
type ring struct {
	words []atomic.Uint64 // a power of two of them
	_     [cacheLine]byte
	head  atomic.Uint64
	tail  atomic.Uint64
	_     [cacheLine]byte
}

const cacheLine = 64

func recordWords(length int) uint64 { return uint64(1 + (length+1)/2) }

func (r *ring) init(literals int) {
	words := max(uint64(literals/2), recordWords(maxLen))
	r.words = make([]atomic.Uint64, 1<<bits.Len64(words-1))
}

func (r *ring) at(position uint64) *atomic.Uint64 {
	return &r.words[position&uint64(len(r.words)-1)]
}

func pack(low, high int32) uint64 { return uint64(uint32(low)) | uint64(uint32(high))<<32 }

func split(word uint64) (low, high int32) { return int32(word), int32(word >> 32) }

func (r *ring) write(clause []cnf.Lit, glue int) {
	head, tail := r.head.Load(), r.tail.Load()
	for head+recordWords(len(clause))-tail > uint64(len(r.words)) {
		length, _ := split(r.at(tail).Load())
		tail += recordWords(int(length))
	}
	r.tail.Store(tail)
	r.at(head).Store(pack(int32(len(clause)), int32(glue)))
	for i := 0; i < len(clause); i += 2 {
		head++
		r.at(head).Store(pack(int32(clause[i]), int32(clause[min(i+1, len(clause)-1)])))
	}
	r.head.Store(head + 1)
}

// read copies the record at the cursor, which must lie before head, and moves
// on. If the writer has overtaken the cursor, read returns nil and moves it to
// the oldest whole record.
func (r *ring) read(cursor *uint64, buf *[maxLen + 1]cnf.Lit) (clause []cnf.Lit, glue int) {
	header, rating := split(r.at(*cursor).Load())
	length := int(min(uint32(header), maxLen)) // an overwritten header can hold anything
	for i := 0; i < length; i += 2 {
		low, high := split(r.at(*cursor + 1 + uint64(i/2)).Load())
		buf[i], buf[i+1] = cnf.Lit(low), cnf.Lit(high)
	}
	if tail := r.tail.Load(); tail > *cursor {
		*cursor = tail
		return nil, 0
	}
	*cursor += recordWords(length)
	return buf[:length], int(rating)
}
