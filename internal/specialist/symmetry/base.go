package symmetry

import (
	"cmp"
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

// The base is the literals that are individualized in turn until all are alone. Breaking
// prefers models in which they are true, in this order. So if a clause has all of its
// open literals in one orbit and one of them comes next, that one becomes a unit. The
// base takes such literals while there are any, and propagates them.

const (
	maxAnchors = 1024
	// maxTrials is how many anchors are propagated for one choice.
	maxTrials = 16
)

// step is a literal of the base.
type step struct {
	lit   vertex
	cells cellID // how many there were before it
	trace uint64
}

func (s *search) chooseBase() {
	trail, consistent := flat.NewTrail(s.f, s.Spend)
	anchors, longest := s.anchors(), s.f.Longest()
	for next := cellID(0); int(next) < len(s.left.cells); {
		if members := s.left.members(next); len(members) == 1 || members[0] >= s.g.literals {
			next++
			continue
		}
		l, found := flat.Lit(0), false
		if consistent {
			l, found = s.bestAnchor(trail, anchors)
		}
		consistent = found && trail.Assume(l)
		if !found {
			l = flat.Lit(s.left.members(next)[0])
			if longest[l] < longest[l.Not()] {
				l = l.Not()
			}
		}
		cells := cellID(len(s.left.cells))
		s.base = append(s.base, step{vertex(l), cells, s.left.individualize(vertex(l))})
	}
}

// anchors returns the longest clauses.
func (s *search) anchors() (anchors []flat.Clause) {
	keepLongest := func() {
		s.Spend(4 * len(anchors))
		slices.SortStableFunc(anchors, func(a, b flat.Clause) int { return cmp.Compare(len(s.f.Lits(b)), len(s.f.Lits(a))) })
		anchors = anchors[:min(len(anchors), maxAnchors)]
	}
	for c, least := flat.Clause(0), 1; c < s.f.Len(); c++ {
		if len(s.f.Lits(c)) > least {
			if anchors = append(anchors, c); len(anchors) == 2*maxAnchors {
				keepLongest()
				least = len(s.f.Lits(anchors[maxAnchors-1]))
			}
		}
	}
	keepLongest()
	return anchors
}

// bestAnchor returns the literal that propagates most, among those of clauses whose open
// literals share a cell.
func (s *search) bestAnchor(trail *flat.Trail, anchors []flat.Clause) (best flat.Lit, found bool) {
	var open []flat.Lit
	var tried []cellID
	most := 0
	for _, c := range anchors {
		var ok bool
		if open, ok = trail.AppendOpen(open[:0], c); !ok || len(open) < 2 {
			continue
		}
		id := s.left.cellOf[open[0]]
		if slices.Contains(tried, id) || slices.ContainsFunc(open, func(l flat.Lit) bool { return s.left.cellOf[l] != id }) {
			continue
		}
		before := len(trail.Lits)
		if !trail.Assume(open[0]) {
			trail.Undo(before)
			return open[0], true
		} else if gain := len(trail.Lits) - before; gain > most {
			best, most = open[0], gain
		}
		trail.Undo(before)
		if tried = append(tried, id); len(tried) == maxTrials {
			break
		}
	}
	return best, most > 0
}
