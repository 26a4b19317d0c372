package cnf

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

// Model gives every variable a value: false, until Set says otherwise. Its memory
// follows the true variables, not the highest number.
type Model struct {
	// places has, for each run of pageVars variables, 1 + the index of its page, or 0 if all are false.
	places []uint32
	pages  []page
	vars   Var
}

const pageVars = 1024

// page has a bit for each variable.
type page [pageVars / 64]uint64

func (m *Model) bytes() int64 { return 4*int64(cap(m.places)) + pageVars/8*int64(cap(m.pages)) }

// NewModel returns the model in which the variables 1 to vars are all false.
func NewModel(vars Var) *Model { return &Model{vars: max(vars, 0)} }

// Vars returns the highest variable of the model.
func (m *Model) Vars() Var { return m.vars }

// Set makes the literal true, extending the model to its variable if need be.
// It ignores a literal that is not valid.
func (m *Model) Set(l Lit) {
	if !l.Valid() {
		return
	}
	m.vars = max(m.vars, l.Var())
	v := uint32(l.Var())
	run, bit := int(v/pageVars), uint64(1)<<(v%64)
	if run >= len(m.places) || m.places[run] == 0 {
		if l < 0 {
			return
		}
		m.places = append(m.places, make([]uint32, max(run+1-len(m.places), 0))...)
		m.pages = append(m.pages, page{})
		m.places[run] = uint32(len(m.pages))
	}
	if word := &m.pages[m.places[run]-1][v%pageVars/64]; l > 0 {
		*word |= bit
	} else {
		*word &^= bit
	}
}

// Holds reports whether the literal is true.
func (m *Model) Holds(l Lit) bool {
	v := uint32(l.Var())
	if int(v/pageVars) >= len(m.places) || m.places[v/pageVars] == 0 {
		return l <= 0
	}
	return (m.pages[m.places[v/pageVars]-1][v%pageVars/64]>>(v%64)&1 != 0) == (l > 0)
}

// TrueVars yields the variables that are true, in rising order.
func (m *Model) TrueVars() iter.Seq[Var] {
	return func(yield func(Var) bool) {
		for run, place := range m.places {
			for i := 0; place != 0 && i < len(page{}); i++ {
				for word := m.pages[place-1][i]; word != 0; word &= word - 1 {
					if !yield(Var(run*pageVars + 64*i + bits.TrailingZeros64(word))) {
						return
					}
				}
			}
		}
	}
}

// Check returns an error that names the first clause, counting from 1, that
// the model leaves false, or nil if it satisfies the formula.
func (f *Formula) Check(m *Model) error {
	for i, clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, m.Holds) {
			return fmt.Errorf("the model leaves clause %d false", i+1)
		}
	}
	return nil
}
