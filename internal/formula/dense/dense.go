// Package dense numbers the variables that a formula uses from 0, so that memory
// follows the variables in use and not the highest number.
package dense

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// Index maps variables to dense numbers and back.
type Index struct {
	// Vars lists the variables by their dense numbers.
	Vars []cnf.Var
	// table and sparse hold the dense number plus one, or 0 if unused. The
	// table's size is bounded by the formula's; the map takes what lies beyond.
	table  []uint32
	sparse map[cnf.Var]uint32
}

// Init numbers the formula's variables in rising order. It asks stopped about
// each clause, and reports false if that says so.
func (x *Index) Init(m *mem.Ledger, f *cnf.Formula, stopped func(clause int) bool) bool {
	x.table = mem.Alloc[uint32](m, tableSize(f))
	x.sparse = map[cnf.Var]uint32{}
	for i, clause := range f.Clauses() {
		if i%4096 == 0 && stopped(i) {
			return false
		}
		for _, l := range clause {
			x.set(l.Var(), 1)
		}
	}
	x.list(m, f)
	return true
}

// InitInParallel is Init for a caller that has mark called for each of the formula's blocks, on any goroutines.
func (x *Index) InitInParallel(m *mem.Ledger, f *cnf.Formula, each func(blocks int, mark func(block int) (words int))) {
	x.table = mem.Alloc[uint32](m, tableSize(f))
	x.sparse = map[cnf.Var]uint32{}
	var beyond sync.Mutex
	blocks := f.Blocks()
	each(len(blocks), func(block int) int {
		for clause := range blocks[block].Clauses() {
			for _, l := range clause {
				if v := l.Var(); int(v) >= len(x.table) {
					beyond.Lock()
					x.sparse[v] = 1
					beyond.Unlock()
				} else if atomic.LoadUint32(&x.table[v]) == 0 {
					atomic.StoreUint32(&x.table[v], 1)
				}
			}
		}
		return len(blocks[block])
	})
	x.list(m, f)
}

// list numbers the variables that have been marked.
func (x *Index) list(m *mem.Ledger, f *cnf.Formula) {
	x.Vars = mem.Alloc[cnf.Var](m, min(len(x.table), f.Literals())+len(x.sparse))[:0]
	for v, entry := range x.table {
		if entry != 0 {
			x.Vars = append(x.Vars, cnf.Var(v))
		}
	}
	x.Vars = append(x.Vars, slices.Sorted(maps.Keys(x.sparse))...)
	x.Renumber()
}

// tableSize leaves out the numbers that lie far beyond those of most variables.
func tableSize(f *cnf.Formula) int {
	limit, highest := 4*f.Literals(), 0
	if int(f.Vars()) <= min(limit, f.Len()+1<<12) {
		return int(f.Vars()) + 1
	}
	for _, clause := range f.Clauses() {
		for _, l := range clause {
			if v := int(l.Var()); v <= limit {
				highest = max(highest, v)
			}
		}
	}
	return highest + 1
}

// Add gives the variable the next number, unless it has one.
func (x *Index) Add(m *mem.Ledger, v cnf.Var) {
	if _, used := x.Literal(cnf.Lit(v)); used {
		return
	}
	const leastTable, entriesPerVariable = 1 << 12, 32
	if int(v) >= len(x.table) && (int(v)-leastTable)/entriesPerVariable < len(x.Vars) {
		x.table = mem.Lengthen(m, x.table, int(v)+1+int(v)/2)
		for beyond, entry := range x.sparse {
			if int(beyond) < len(x.table) {
				x.table[beyond] = entry
				delete(x.sparse, beyond)
			}
		}
	}
	x.Vars = append(mem.RoomFor(m, x.Vars, 1), v)
	x.set(v, uint32(len(x.Vars)))
}

// Renumber follows a change in the order of Vars.
func (x *Index) Renumber() {
	for number, v := range x.Vars {
		x.set(v, uint32(number)+1)
	}
}

func (x *Index) set(v cnf.Var, entry uint32) {
	if int(v) < len(x.table) {
		x.table[v] = entry
	} else {
		x.sparse[v] = entry
	}
}

// Literal returns the dense literal, if the formula uses the variable.
func (x *Index) Literal(l cnf.Lit) (code Lit, used bool) {
	var entry uint32
	if v := uint32(l.Var()); int(v) < len(x.table) {
		entry = x.table[v]
	} else {
		entry = x.sparse[l.Var()]
	}
	return Lit(2*(entry-1) | uint32(l)>>31), entry != 0
}

// Free gives the memory back.
func (x *Index) Free(m *mem.Ledger) {
	mem.Free(m, x.table)
	mem.Free(m, x.Vars)
	*x = Index{}
}
