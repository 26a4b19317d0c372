package cdcl

import (
	"math"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/dense"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/worker"
)

// variableMap says what later generations have made of some variables. The zero value
// leaves every literal as it is.
type variableMap struct {
	index dense.Index
	// images holds, by variable of the index, the caller's literal that now stands for it.
	images []cnf.Lit
}

// These images are not literals, and the first is the negation of the second.
const (
	fixedTrue  cnf.Lit = math.MaxInt32
	fixedFalse         = -fixedTrue
)

// newVariableMap takes the index over.
func newVariableMap(m *mem.Ledger, index dense.Index) variableMap {
	images := mem.Alloc[cnf.Lit](m, len(index.Vars))
	for i, v := range index.Vars {
		images[i] = cnf.Lit(v)
	}
	return variableMap{index, images}
}

// follow notes what a generation has done.
func (m *variableMap) follow(units []cnf.Lit, merges []worker.Merge) {
	for _, merge := range merges {
		// A variable that was restored has outlived its image, which might close a cycle.
		m.set(merge.Into, merge.Into)
		m.set(cnf.Lit(merge.Var), merge.Into)
	}
	for _, unit := range units {
		m.set(unit, fixedTrue)
	}
}

func (m *variableMap) set(l, image cnf.Lit) {
	if own, known := m.index.Literal(l); known {
		m.images[own.Var()] = image * cnf.Lit(own.Sign())
	}
}

// image follows a literal through every merge.
func (m *variableMap) image(l cnf.Lit) cnf.Lit {
	for {
		own, known := m.index.Literal(l)
		if !known {
			return l
		}
		next := m.images[own.Var()] * cnf.Lit(own.Sign())
		if next == l || !next.Valid() {
			return next
		}
		l = next
	}
}

// appendImages appends those of a clause that are not fixed. It reports false if one is true.
func (m *variableMap) appendImages(images, clause []cnf.Lit) ([]cnf.Lit, bool) {
	for _, l := range clause {
		switch image := m.image(l); image {
		case fixedTrue:
			return images, false
		case fixedFalse:
		default:
			images = append(images, image)
		}
	}
	return images, true
}

func (m *variableMap) free(ledger *mem.Ledger) {
	m.index.Free(ledger)
	mem.Free(ledger, m.images)
}
