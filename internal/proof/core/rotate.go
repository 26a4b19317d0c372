package core

import (
	"slices"

	"github.com/psat/psat/cnf"
)

// Model rotation: a model that leaves just one clause false shows that clause
// necessary. Flipping one of its variables satisfies it, and if that breaks just
// one other, the other is necessary too, without a call of the solver. See Belov
// and Marques-Silva, "Accelerating MUS Extraction with Recursive Model
// Rotation", FMCAD 2011.

// rotate takes a model of all the clauses left but one.
func (m *minimizer) rotate(tested int, model *cnf.Model) error {
	for i, clause := range m.clauses {
		if m.standings[i] != dropped && slices.ContainsFunc(clause, model.Holds) == (i == tested) {
			return errWrongModel
		}
	}
	// A step is a false clause, with the literals still to try and the flip that
	// led to it. Chains can be as long as the core, hence no recursion.
	type step struct {
		untried []cnf.Lit
		flipped cnf.Lit
	}
	m.standings[tested] = necessary
	for path := []step{{untried: m.clauses[tested]}}; len(path) > 0; {
		last := &path[len(path)-1]
		if len(last.untried) == 0 {
			model.Set(-last.flipped)
			path = path[:len(path)-1]
			continue
		}
		l := last.untried[0]
		last.untried = last.untried[1:]
		model.Set(l)
		if broken := m.onlyFalse(-l, model); broken >= 0 && m.standings[broken] == inDoubt {
			m.standings[broken] = necessary
			path = append(path, step{m.clauses[broken], l})
		} else {
			model.Set(-l)
		}
	}
	return nil
}

// onlyFalse returns the one clause left with this literal that the model leaves
// false, or -1 if there is not exactly one.
func (m *minimizer) onlyFalse(l cnf.Lit, model *cnf.Model) int {
	only := -1
	for _, i := range m.holding[l] {
		if m.standings[i] == dropped || slices.ContainsFunc(m.clauses[i], model.Holds) {
			continue
		}
		if only >= 0 {
			return -1
		}
		only = i
	}
	return only
}
