package cdcl

import (
	"unsafe"

	"github.com/psat/psat/internal/sys/mem"
)

// This file holds all of the package's pointer arithmetic. With the build tag
// "checked", which the tests use, every step is bounds-checked.

type index interface{ ~uint32 | ~int }

// at returns &s[i] without a bounds check.
func at[T any, I index](s []T, i I) *T {
	if mem.Checked {
		return &s[i]
	}
	var element T
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(element)))
}

// clause returns the header at ref. It is valid until the arena grows.
func (a *arena) clause(ref clauseRef) *clause {
	if mem.Checked {
		_ = a.words[ref+headerWords-1]
	}
	return (*clause)(unsafe.Pointer(at(a.words, ref)))
}

// lits returns the literals at ref. They are valid until the arena grows.
func (a *arena) lits(ref clauseRef) []lit {
	size := uint32(*at(a.words, ref))
	if mem.Checked {
		return a.words[ref+headerWords:][:size:size]
	}
	return (*[1 << 30]lit)(unsafe.Pointer(at(a.words, ref+headerWords)))[:size:size]
}
