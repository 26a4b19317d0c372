// Package mem takes the solver's large arrays from a memory budget. They hold
// no pointers, so the garbage collector never scans them.
package mem

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/psat/psat/internal/sys/machine"
)

// ErrShort says that memory was refused, or that a 32-bit reference would wrap.
var ErrShort = errors.New("out of memory")

// Shortage is the panic that unwinds work without memory, from any depth.
type Shortage struct{ Err error }

// Source grants memory.
type Source interface {
	Reserve(bytes int64) bool
	Release(bytes int64)
}

// Ledger counts what has been taken from a Source, if there is one.
type Ledger struct {
	Source Source
	held   int64
	large  map[*byte][]byte // the arrays whose pages Close gives back
}

// largeArray is the size from which that is worth it.
const largeArray = 2 << 20

// Reserve takes bytes, or panics with a Shortage.
func (m *Ledger) Reserve(bytes int64) {
	if !m.Try(bytes) {
		panic(Shortage{ErrShort})
	}
}

// Try takes bytes if they are there.
func (m *Ledger) Try(bytes int64) bool {
	if m.Source != nil && !m.Source.Reserve(bytes) {
		return false
	}
	m.held += bytes
	return true
}

// Hold makes what has been taken so many bytes, if they are there. It is for a ledger without arrays.
func (m *Ledger) Hold(bytes int64) bool {
	if bytes < m.held {
		m.Release(m.held - bytes)
	}
	return bytes == m.held || m.Try(bytes-m.held)
}

// Release gives bytes back.
func (m *Ledger) Release(bytes int64) {
	m.held -= bytes
	if m.Source != nil {
		m.Source.Release(bytes)
	}
}

// Close frees every array that is left. The ledger can be used again.
func (m *Ledger) Close() {
	for _, array := range m.large {
		machine.Discard(array)
	}
	m.large = nil
	m.Release(m.held)
}

// CheckCapacity ends the work before a 32-bit reference would wrap.
func CheckCapacity(what string, need, limit int) {
	if need > limit {
		panic(Shortage{fmt.Errorf("%w: one worker holds at most %d %s", ErrShort, limit, what)})
	}
}

// SizeOf returns the bytes of a T.
func SizeOf[T any]() int64 {
	var element T
	return int64(unsafe.Sizeof(element))
}

// bytesOf returns the memory behind s, up to its capacity.
func bytesOf[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), int64(cap(s))*SizeOf[T]())
}

// Alloc returns n zeroed elements.
func Alloc[T any](m *Ledger, n int) []T {
	m.Reserve(int64(n) * SizeOf[T]())
	s := make([]T, n)
	if bytes := bytesOf(s); len(bytes) >= largeArray {
		machine.PreferHugePages(bytes)
		if m.large == nil {
			m.large = map[*byte][]byte{}
		}
		m.large[&bytes[0]] = bytes
	}
	return s
}

// Free gives back what Alloc returned, which must not be read again.
func Free[T any](m *Ledger, s []T) {
	if Checked { // so that a stale slice shows on small formulas too
		clear(s[:cap(s)])
	}
	if bytes := bytesOf(s); len(bytes) >= largeArray {
		machine.Discard(bytes)
		delete(m.large, &bytes[0])
	}
	m.Release(int64(cap(s)) * SizeOf[T]())
}

// Regrow moves s into an array of the given capacity.
func Regrow[T any](m *Ledger, s []T, capacity int) []T {
	grown := Alloc[T](m, capacity)[:len(s)]
	// In steps, so that both copies are never resident at once.
	const step = 1 << 22
	for start := 0; start < len(s); start += step {
		end := min(start+step, len(s))
		copy(grown[start:], s[start:end])
		machine.Discard(bytesOf(s[start:end:end]))
	}
	Free(m, s)
	return grown
}

// RoomFor returns s with room to append n elements.
func RoomFor[T any](m *Ledger, s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return Regrow(m, s, len(s)+max(n, len(s)))
}

// Reach returns s with at least the given capacity.
func Reach[T any](m *Ledger, s []T, capacity int) []T {
	if cap(s) >= capacity {
		return s
	}
	return Regrow(m, s, max(capacity, cap(s)+cap(s)/2))
}

// Lengthen returns s with n elements. The new ones are zero unless s was once longer.
func Lengthen[T any](m *Ledger, s []T, n int) []T { return Reach(m, s, n)[:n] }
