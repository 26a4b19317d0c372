package parity

import (
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/specialist/task"
)

// Without new variables, a sum of XORs is written as all of its clauses, each by cases on the
// variables that cancel. That is exponential in the sum's length, and a checker looks at a
// share of the summands' clauses for each. So several greedy orders are priced, and the
// cheapest is taken if it is affordable.

const (
	// The price is about a checker's visits to clauses, of which a step takes at least stepPrice.
	maxDirectPrice = 1 << 32
	stepPrice      = 1 << 10
	maxDirectParts = 1 << 11
	// All orders together look at about so many XORs.
	directEffort = 1 << 19
)

// addition is a sum of two XORs, in which some variables cancel.
type addition struct {
	sum       chain
	cancelled []cnf.Lit
	// spent are those of the summands that are sums themselves.
	spent []chain
}

func add(a, b chain) (x addition) {
	x.sum.odd = a.odd != b.odd
	for _, v := range a.vars {
		if slices.Contains(b.vars, v) {
			x.cancelled = append(x.cancelled, v)
		} else {
			x.sum.vars = append(x.sum.vars, v)
		}
	}
	for _, v := range b.vars {
		if !slices.Contains(x.cancelled, v) {
			x.sum.vars = append(x.sum.vars, v)
		}
	}
	return x
}

// planDirect returns additions that lead from XORs whose sum is 0 = 1 to that, or nil if all cost too much.
func planDirect(t *task.Task, parts []chain) (best []addition) {
	if len(parts) > maxDirectParts {
		return nil
	}
	rng, limit := rand.New(rand.NewPCG(t.Seed, 0)), float64(maxDirectPrice)
	for range 1 + min(directEffort/(len(parts)*len(parts)), 100) {
		if plan, price := planGreedily(t, slices.Clone(parts), rng, limit); plan != nil {
			best, limit = plan, price
		}
	}
	return best
}

// planGreedily uses the XORs up. It gives up at a price of the limit.
func planGreedily(t *task.Task, parts []chain, rng *rand.Rand, limit float64) (plan []addition, price float64) {
	isSum, bias := make([]bool, len(parts)), rng.Float64()*2
	for {
		first, second := closestPair(t, parts, rng, bias)
		if first == second {
			return nil, 0
		}
		x, visits := add(parts[first], parts[second]), float64(stepPrice)
		for _, i := range [...]int{first, second} {
			visits += math.Ldexp(1, len(parts[i].vars))
			if isSum[i] {
				x.spent = append(x.spent, parts[i])
			}
		}
		plan, price = append(plan, x), price+math.Ldexp(visits, len(x.sum.vars)+len(x.cancelled)-1)
		if price >= limit {
			return nil, 0
		} else if len(x.sum.vars) == 0 && x.sum.odd {
			return plan, price
		}
		parts[first], isSum[first] = x.sum, true
		parts, isSum = slices.Delete(parts, second, second+1), slices.Delete(isSum, second, second+1)
	}
}

// closestPair returns two XORs that share a variable and have a short sum, the earlier first,
// or twice the same if there are none. A bias makes it prefer to go on with a long one.
func closestPair(t *task.Task, parts []chain, rng *rand.Rand, bias float64) (first, second int) {
	lowest, latest := math.Inf(1), map[cnf.Lit]int{}
	for i, part := range parts {
		for _, v := range part.vars {
			t.Spend(len(part.vars))
			if other, met := latest[v]; met {
				longer := max(len(part.vars), len(parts[other].vars))
				if score := float64(len(add(parts[other], part).sum.vars)) - bias*float64(longer) + rng.Float64(); score < lowest {
					first, second, lowest = other, i, score
				}
			}
			latest[v] = i
		}
	}
	return first, second
}

// clauses yields one against each assignment with the wrong parity, valid until the next.
func (c chain) clauses() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		clause := make([]cnf.Lit, len(c.vars))
		for row := range uint(1) << len(clause) {
			for i, v := range c.vars {
				clause[i] = v * (1 - 2*cnf.Lit(row>>i&1))
			}
			if odd := bits.OnesCount(row)%2 == 1; odd != c.odd && !yield(clause) {
				return
			}
		}
	}
}

func (x addition) prove(p *task.Prover) {
	for clause := range x.sum.clauses() {
		p.ByCases(clause, x.cancelled[1:]...) // propagation deals with one by itself
	}
	for _, summand := range x.spent {
		for clause := range summand.clauses() {
			p.Delete(clause...)
		}
	}
}
