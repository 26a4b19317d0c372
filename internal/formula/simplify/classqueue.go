package simplify

import (
	"iter"
	"math/bits"

	"github.com/psat/psat/internal/sys/mem"
)

// class is a cost to four binary digits, from 1. The classes have the order of the costs.
type class uint8

const (
	classDigits = 3 // after the first
	maxClass    = 255
)

func classOf(cost uint64) class {
	shift := max(bits.Len64(cost)-1-classDigits, 0)
	return class(min(max(shift<<classDigits+int(cost>>shift), 1), maxClass))
}

// cost returns the least of the class.
func (c class) cost() uint64 {
	shift := max(int(c)>>classDigits-1, 0)
	return uint64(int(c)-shift<<classDigits) << shift
}

// classQueue gives out variables by the class of their cost, and within one in the order of
// their coming. Unlike a heap it costs next to nothing, which counts since one core does it all.
type classQueue struct {
	classes []class // by variable; 0 if it is not queued
	lists   [maxClass + 1]fifo
	lowest  class // no list below it has a variable
}

type fifo struct {
	vars []variable // also some that have since moved forward
	head int
}

type candidateVariable struct {
	v     variable
	class class
}

// bytesPerListed allows for the lists, which grow as they must.
const bytesPerListed = 8

func newClassQueue(m *mem.Ledger, vars int) classQueue {
	m.Reserve(bytesPerListed * int64(vars))
	return classQueue{classes: mem.Alloc[class](m, vars), lowest: maxClass}
}

func (q *classQueue) release(m *mem.Ledger) {
	m.Release(bytesPerListed * int64(len(q.classes)))
	mem.Free(m, q.classes)
}

// promote gives the variable a class, unless it has one as low. If so, list must follow.
func (q *classQueue) promote(v variable, c class) bool {
	if q.classes[v] != 0 && q.classes[v] <= c {
		return false
	}
	q.classes[v] = c
	return true
}

func (q *classQueue) list(v variable) {
	c := q.classes[v]
	q.lists[c].vars = append(q.lists[c].vars, v)
	q.lowest = min(q.lowest, c)
}

// cheapest takes variables out, up to about twice the cost of the first.
func (q *classQueue) cheapest() iter.Seq[candidateVariable] {
	return func(yield func(candidateVariable) bool) {
		for last := maxClass; int(q.lowest) <= last; q.lowest++ {
			list := &q.lists[q.lowest]
			for list.head < len(list.vars) {
				v := list.vars[list.head]
				list.head++
				if q.classes[v] != q.lowest {
					continue
				}
				q.classes[v], last = 0, min(last, int(q.lowest)+1<<classDigits)
				if !yield(candidateVariable{v, q.lowest}) {
					return
				}
			}
			*list = fifo{vars: list.vars[:0]}
			if q.lowest == maxClass {
				return
			}
		}
	}
}
