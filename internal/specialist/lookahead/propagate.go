package lookahead

import "github.com/psat/psat/internal/specialist/flat"

// A literal is true in a look if its stamp is at least the look's. So a later look, with a
// higher stamp, need not undo an earlier one, and sees all that has a higher stamp still.
type stamp uint32

// fixed is the stamp of what holds at the node.
const fixed stamp = 1 << 31

// propagate makes an open literal true. It returns the weight of the clauses that it has
// shortened, or reports false at a conflict. What it has made true is in s.implied.
func (s *search) propagate(n *node, first flat.Lit, now stamp) (weight float32, ok bool) {
	stamps, weights, queue := s.stamps, n.weights, s.implied[:cap(s.implied)]
	stamps[first], queue[0] = now, first
	length, read := 1, 0
	ok = true
	for next := 0; next < length && ok; next++ {
		bounds := n.bounds[3*queue[next]:][:4]
		read += 2 + int(bounds[3]-bounds[0])
		for _, l := range n.edges[bounds[0]:bounds[1]] {
			if stamps[l] < now {
				ok = ok && stamps[l.Not()] < now
				stamps[l], queue[length] = now, l
				length++
			}
		}
		for pairs := n.edges[bounds[1]:bounds[2]]; len(pairs) > 1 && ok; pairs = pairs[2:] {
			a, b := pairs[0], pairs[1]
			switch {
			case max(stamps[a], stamps[b], stamps[a.Not()], stamps[b.Not()]) < now:
				weight += float32(weights[a] * weights[b])
				continue
			case max(stamps[a], stamps[b]) >= now:
				continue
			case stamps[a.Not()] >= now:
				a = b
			}
			ok = stamps[a.Not()] < now
			stamps[a], queue[length] = now, a
			length++
		}
		for places := n.edges[bounds[2]:bounds[3]]; len(places) > 0 && ok; places = places[1:] {
			lits := n.clauses[places[0]+1:][:n.clauses[places[0]]]
			read += len(lits) / 2
			last, open, product, highest := flat.Lit(0), 0, float32(1), stamp(0)
			for _, l := range lits {
				highest = max(highest, stamps[l])
				if stamps[l.Not()] < now {
					last, open, product = l, open+1, product*weights[l]
				}
			}
			switch {
			case highest >= now:
			case open == 0:
				ok = false
			case open == 1:
				stamps[last], queue[length] = now, last
				length++
			case open < len(lengthWeights):
				weight += float32(lengthWeights[open] * product)
			}
		}
	}
	s.implied = queue[:length]
	s.Spend(2 + read/2)
	return weight, ok
}

// fix makes an open literal true at the node, and reports false at a conflict.
func (s *search) fix(n *node, l flat.Lit) bool {
	_, ok := s.propagate(n, l, fixed)
	s.trail = append(s.trail, s.implied...)
	return ok
}

// undo shortens the trail to so many literals.
func (s *search) undo(length int) {
	for _, l := range s.trail[length:] {
		s.stamps[l] = 0
	}
	s.trail = s.trail[:length]
}

func (s *search) open(l flat.Lit, now stamp) bool { return max(s.stamps[l], s.stamps[l.Not()]) < now }

// resetStamps forgets all looks, so that their stamps stay far below fixed.
func (s *search) resetStamps() {
	for l := range s.stamps {
		s.stamps[l] &= fixed
	}
	s.now = 0
}
