package mem

import (
	"cmp"
	"math"
	"sync/atomic"
)

const (
	// ProcessBytes is what the process takes before any work: its code, its runtime and its buffers.
	ProcessBytes = 16 << 20
	// spareDivisor sets aside a share for garbage that is not yet collected, and page tables.
	spareDivisor = 12
)

// Budget is a memory limit, to which work is charged before it allocates. It is a Source
// for any number of goroutines. A nil Budget has no limit.
type Budget struct {
	limit, usable int64
	used          atomic.Int64
}

// NewBudget returns the budget of a process that may take so many bytes, or nil unless
// that is positive. Half of even the smallest limit can be used.
func NewBudget(limit int64) *Budget {
	if limit <= 0 {
		return nil
	}
	return &Budget{limit: limit, usable: max(limit-limit/spareDivisor-ProcessBytes, limit/2)}
}

// Exactly returns a budget of which all bytes can be used, or nil unless they are positive.
func Exactly(bytes int64) *Budget {
	if bytes <= 0 {
		return nil
	}
	return &Budget{limit: bytes, usable: bytes}
}

// Reserve takes the bytes if they are there.
func (b *Budget) Reserve(bytes int64) bool {
	if b == nil || b.used.Add(bytes) <= b.usable {
		return true
	}
	b.used.Add(-bytes)
	return false
}

// Release gives bytes back.
func (b *Budget) Release(bytes int64) {
	if b != nil {
		b.used.Add(-bytes)
	}
}

// Limit returns what the budget was made with.
func (b *Budget) Limit() int64 {
	if b == nil {
		return 0
	}
	return b.limit
}

// Left returns the bytes that can still be reserved, and at least 1.
func (b *Budget) Left() int64 {
	if b == nil {
		return math.MaxInt64
	}
	return max(b.usable-b.used.Load(), 1)
}

// Rest returns the limit for a part that keeps its own account: the whole limit less what
// is reserved, but for so many bytes that the part counts itself. It is 0 for no limit.
func (b *Budget) Rest(counted int64) int64 {
	if b == nil {
		return 0
	}
	return max(b.limit-max(b.used.Load()-counted, 0), 1)
}

// Catch is deferred to end a Shortage, for which it sets the error to instead, or if that is
// nil to the Shortage's own. Other panics go on.
func Catch(err *error, instead error) {
	cause := recover()
	if short, ok := cause.(Shortage); ok {
		*err = cmp.Or(instead, short.Err)
	} else if cause != nil {
		panic(cause)
	}
}
