package backdoor

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

// Inputs are picked greedily until all else follows, and then pruned to a minimal set.

const (
	// maxPicked limits the inputs before pruning, and maxInputs after it.
	maxPicked = 256
	maxInputs = 64
)

// byDegree returns a sorted copy, with the variables of the most clauses first.
func (r *residual) byDegree(vars []flat.Var) []flat.Var {
	var buckets [256][]flat.Var
	for _, v := range vars {
		r.spend(1)
		if degree := min(r.degree(v), uint32(len(buckets)-1)); degree > 0 {
			buckets[degree] = append(buckets[degree], v)
		}
	}
	slices.Reverse(buckets[:])
	slices.SortStableFunc(buckets[0], func(a, b flat.Var) int { return cmp.Compare(r.degree(b), r.degree(a)) })
	return slices.Concat(buckets[:]...)
}

// pick takes each candidate that does not follow from the earlier ones. It reports false
// if those are too many, or are most of a formula that is not tiny, or if it takes too long.
// It leaves them known.
func (c *closure) pick(candidates ...[]flat.Var) (inputs []flat.Var, ok bool) {
	const tiny, ticksPerLiteral = 32, 24
	most, deadline := min(maxPicked, max(len(c.vars)/2, tiny)), c.spent+ticksPerLiteral*c.Literals()
	for _, some := range candidates {
		for _, v := range some {
			if c.known[v] {
				continue
			} else if len(inputs) == most || c.spent > deadline {
				return nil, false
			}
			inputs = append(inputs, v)
			c.add(v)
		}
	}
	return inputs, true
}

// prune returns a minimal subset of the inputs from which all follows, and prefers the
// earlier ones. It reports false if it finds none of at most so many.
func (c *closure) prune(inputs []flat.Var, most int) (needed []flat.Var, ok bool) {
	needed, ok = c.explain(inputs, most)
	return needed, ok && c.decide(needed) // since in another order a large definition can be missed
}

// decide reports whether all follows from the inputs, in their order.
func (c *closure) decide(inputs []flat.Var) bool {
	defer c.undo(len(c.order))
	c.add(inputs...)
	return c.complete()
}

// explain is Junker's QuickXplain, AAAI 2004.
func (c *closure) explain(inputs []flat.Var, most int) (needed []flat.Var, ok bool) {
	inputs = slices.DeleteFunc(slices.Clone(inputs), func(v flat.Var) bool { return c.known[v] })
	if len(inputs) <= 1 {
		return inputs, len(inputs) <= most
	}
	given := func(known, rest []flat.Var, most int) ([]flat.Var, bool) {
		defer c.undo(len(c.order))
		c.add(known...)
		return c.explain(rest, most)
	}
	early := inputs[:len(inputs)/2]
	late, ok := given(early, inputs[len(early):], most)
	if !ok {
		return nil, false
	}
	early, ok = given(late, early, most-len(late))
	return slices.Concat(early, late), ok
}

// exchange tries to put neighbours in the place of a quarter of the inputs. The result is no larger.
func (c *closure) exchange(old []flat.Var, rng *rand.Rand) []flat.Var {
	shuffle := func(vars []flat.Var) {
		rng.Shuffle(len(vars), func(i, j int) { vars[i], vars[j] = vars[j], vars[i] })
	}
	inputs := slices.Clone(old)
	shuffle(inputs)
	kept := len(inputs) * 3 / 4
	var neighbours []flat.Var
	for _, v := range inputs[kept:] {
		c.spend(4 * len(c.Touching(v)))
		for _, clause := range c.Touching(v) {
			for l := range c.others(clause, v) {
				if c.length[clause] > 0 {
					neighbours = append(neighbours, l.Var())
				}
			}
		}
	}
	slices.Sort(neighbours)
	neighbours = slices.Compact(neighbours)
	shuffle(neighbours)
	neighbours = neighbours[:min(len(neighbours), 2*len(inputs))]
	if fewer, ok := c.prune(slices.Concat(inputs[:kept], neighbours, inputs[kept:]), len(inputs)); ok {
		return fewer
	}
	return old
}
