package counting

import (
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

// A literal may join an at-most-k set if every k of the members propagate its negation.

const (
	maxK = 4
	// maxProbes limits the subsets that are tried for one new member.
	maxProbes = 2000
	maxScan   = 256
)

// constraintWith returns the best constraint that has the literal and no other that
// is owned. It avoids the variables of the parent, which has the literal's negation:
// to say of them again what the parent says would keep them from a real rival.
func (c *counter) constraintWith(l flat.Lit, parent owner) (found atMost, ok bool) {
	root := len(c.trail.Lits)
	defer c.trail.Undo(root)
	if !c.trail.Assume(l) {
		return atMost{[]flat.Lit{l}, 0}, true
	}
	for set, from := []flat.Lit{l}, root; ; {
		candidates := c.falsifiedSince(from, set)
		next, more := c.nextAssumption(from, set, parent)
		if slices.ContainsFunc(candidates, func(e flat.Lit) bool { return c.owners[e.Not()] != parent }) {
			c.trail.Undo(root)
			if found = c.grow(set, candidates, parent); found.demand() > 1 {
				return found, true
			}
			break
		}
		from = len(c.trail.Lits)
		if !more || len(set) == maxK || !c.trail.Assume(next) {
			break
		}
		set = append(set, next)
	}
	c.trail.Undo(root)
	return c.clauseWith(l.Not(), parent)
}

// mayJoin reports whether a literal is free, and of the set's kind. An encoding's own
// variables are told from those that it counts by being in short clauses only.
func (c *counter) mayJoin(e flat.Lit, set []flat.Lit) bool {
	own, first := c.longest[e], c.longest[set[0]]
	return c.owners[e] == 0 && (own > 2) == (first > 2) && own+1 >= min(first, 5) &&
		!slices.ContainsFunc(set, func(l flat.Lit) bool { return l.Var() == e.Var() })
}

func (c *counter) falsifiedSince(from int, set []flat.Lit) (candidates []flat.Lit) {
	for _, implied := range c.trail.Lits[from:] {
		if c.mayJoin(implied.Not(), set) {
			candidates = append(candidates, implied.Not())
		}
	}
	return candidates
}

// nextAssumption returns an open literal that would shorten a clause which the latest
// assumption has shortened.
func (c *counter) nextAssumption(from int, set []flat.Lit, parent owner) (next flat.Lit, found bool) {
	var open []flat.Lit
	scanned := 0
	for _, implied := range c.trail.Lits[from:] {
		for _, clause := range c.f.Holding(implied.Not()) {
			scanned++
			if scanned > maxScan {
				return 0, false
			} else if length := len(c.f.Lits(clause)); length < 3 || length > maxK+1 {
				continue
			}
			open, found = c.trail.AppendOpen(open[:0], clause)
			for i := 0; found && i < len(open); i++ {
				if c.owners[open[i]] != parent && c.mayJoin(open[i].Not(), set) {
					return open[i].Not(), true
				}
			}
		}
	}
	return 0, false
}

// grow takes k literals and candidates that they falsify, and adds what it can, the
// nearest first.
func (c *counter) grow(set, candidates []flat.Lit, parent owner) atMost {
	k := len(set)
	for len(candidates) > 0 {
		i := max(slices.IndexFunc(candidates, func(e flat.Lit) bool { return c.owners[e.Not()] != parent }), 0)
		newest := candidates[i]
		candidates = slices.Delete(candidates, i, i+1)
		candidates, set = c.stillFalsified(candidates, newest, set, k-1, new(maxProbes)), append(set, newest)
	}
	return atMost{set, k}
}

// stillFalsified keeps the candidates that are false whenever the literal and any so many
// of the others are true.
func (c *counter) stillFalsified(candidates []flat.Lit, l flat.Lit, others []flat.Lit, count int, probes *int) []flat.Lit {
	*probes--
	if *probes < 0 || len(candidates) == 0 {
		return nil
	}
	defer c.trail.Undo(len(c.trail.Lits))
	if !c.trail.Assume(l) {
		return candidates
	} else if count == 0 {
		c.Spend(1 + len(candidates)/4)
		return slices.DeleteFunc(candidates, func(e flat.Lit) bool { return !c.trail.Holds(e.Not()) })
	}
	for i := count - 1; i < len(others); i++ {
		candidates = c.stillFalsified(candidates, others[i], others[:i], count-1, probes)
	}
	return candidates
}

// widen adds what members it can to a short clause's constraint.
func (c *counter) widen(clause atMost) atMost {
	if clause.k > maxK {
		return clause
	}
	root, set := len(c.trail.Lits), slices.Clone(clause.members[:clause.k])
	consistent := !slices.ContainsFunc(set, func(l flat.Lit) bool { return !c.trail.Assume(l) })
	candidates := c.falsifiedSince(root, set)
	c.trail.Undo(root)
	if consistent {
		if wider := c.grow(set, candidates, 0); wider.demand() > 1 {
			return wider
		}
	}
	return clause
}

// clauseWith returns a clause that holds the literal as a constraint: the one with
// fewest of the parent's variables, and then the shortest.
func (c *counter) clauseWith(l flat.Lit, parent owner) (best atMost, found bool) {
	var fewest int
	clauses := c.f.Holding(l)
	for _, clause := range clauses[:min(len(clauses), maxScan)] {
		open, ok := c.trail.AppendOpen(nil, clause)
		shared := 0
		for _, other := range open {
			ok = ok && c.owners[other.Not()] == 0
			if c.owners[other] == parent {
				shared++
			}
		}
		if ok && (!found || shared < fewest || shared == fewest && len(open) < len(best.members)) {
			best, fewest, found = clauseAsAtMost(open), shared, true
		}
	}
	return best, found
}
