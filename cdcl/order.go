package cdcl

import (
	"slices"

	"github.com/psat/psat/cnf"
)

// inOrder decides the variables in a fixed order: that of Options.Order, and then
// by rising number, or as the seed shuffles them.
type inOrder struct {
	trail  *trail
	phases *phases
	cursor variable // all above it are assigned
}

const fixedOrder Heuristic = "order"

func newInOrder(s *Solver) decider {
	return &inOrder{trail: &s.trail, phases: &s.phases, cursor: s.trail.variables() - 1}
}

func (h *inOrder) next() lit {
	for h.trail.assigned(h.cursor) {
		h.cursor--
	}
	return h.cursor.With(h.phases.first(h.cursor))
}

func (h *inOrder) bump([]variable, []lit) {}

func (h *inOrder) unassign(from int, _ level) {
	for _, l := range h.trail.lits[from:] {
		h.cursor = max(h.cursor, l.Var())
	}
}

// impose renumbers the variables so that the order runs from the highest down, since
// that is how every heuristic breaks ties. It returns the signs of the highest.
func (n *numbering) impose(order []cnf.Lit, shuffled bool) (signs assignment) {
	var listed []cnf.Var
	for _, external := range order {
		if l, used := n.internal(external); used && n.Vars[l.Var()] != 0 {
			n.Vars[l.Var()] = 0
			listed, signs = append(listed, external.Var()), append(signs, l.Sign())
		}
	}
	rest := slices.DeleteFunc(n.Vars, func(v cnf.Var) bool { return v == 0 })
	if !shuffled {
		slices.Reverse(rest)
	}
	slices.Reverse(listed)
	slices.Reverse(signs)
	copy(n.Vars[len(rest):], listed)
	n.Renumber()
	return signs
}

// obeyOrder applies Options.Order to the numbering and the phases, both just made.
func (s *Solver) obeyOrder() {
	if s.opts.Order == nil && s.opts.heuristic().Name != string(fixedOrder) {
		return
	}
	p := &s.phases
	p.listed = s.numbering.impose(s.opts.Order, s.opts.Seed != 0)
	p.firstListed = variable(len(p.saved) - len(p.listed))
	copy(p.saved[p.firstListed:], p.listed)
}
