// Package counting is the specialist for pigeonhole arguments. It recovers at-most-k
// constraints from what unit propagation does, whatever their encoding. See Biere, Le
// Berre, Lonca and Manthey, "Detecting Cardinality Constraints in CNF", SAT 2014.
//
// At most k of m literals are true if at least m-k are false, and a clause is the case
// m-k = 1. Among constraints that share no literal, a variable can be false in just
// one. So they need a matching of variables to their demands, and the formula is
// unsatisfiable if there is none.
package counting

import (
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
)

const (
	// The search ends after so many ticks for each literal, and more for each of the first.
	ticksPerLiteral      = 10
	ticksPerFirstLiteral = 100
	firstLiterals        = 20_000
	// In the first families, a large constraint that meets another pays for itself.
	earningFamilies = 3
	largeSet        = 4
)

// atMost says that at most k of the members are true.
type atMost struct {
	members []flat.Lit
	k       int
}

func (c atMost) demand() int { return len(c.members) - c.k }

func (c atMost) hash() (sum uint64) {
	for _, l := range c.members {
		sum += flat.Mix(0, uint64(l))
	}
	return sum
}

// owner is one more than a constraint's place in the family, or 0 for none.
type owner uint32

// counter grows families of constraints that share no literal.
type counter struct {
	*task.Task
	f       *flat.Formula
	trail   *flat.Trail
	longest []uint32

	family []atMost
	owners []owner // by literal
	// tried has a hash of each constraint that has been in a family.
	tried    map[uint64]bool
	families int
	limit    int64 // in ticks
}

// Solve is a task.Specialist.
func Solve(t *task.Task) task.Answer {
	f := t.Flat()
	trail, consistent := flat.NewTrail(f, t.Spend)
	if !consistent {
		return task.Answer{}
	}
	t.Prepay(f.Literals() / 2)
	c := &counter{Task: t, f: f, trail: trail, longest: f.Longest(), owners: make([]owner, f.End()), tried: map[uint64]bool{}}
	c.limit = t.Spent + int64(ticksPerLiteral*f.Literals()+ticksPerFirstLiteral*min(f.Literals(), firstLiterals))
	for _, seed := range c.seeds() {
		open, ok := trail.AppendOpen(nil, seed)
		if t.Spent > c.limit {
			break
		} else if !ok {
			continue
		}
		first := c.widen(clauseAsAtMost(open))
		t.Spend(4)
		if c.tried[first.hash()] {
			continue
		}
		c.growFamily(first)
		if violator := c.hallViolator(); violator != nil {
			t.Logf("counting: %d constraints ask for more than their variables can give", len(violator))
			return refutation(f, violator, t.NoExtension)
		}
	}
	return task.Answer{}
}

// seeds returns the clauses of three or more literals, the longest first.
func (c *counter) seeds() (seeds []flat.Clause) {
	const classes = 64
	var byLength [classes][]flat.Clause
	for clause := range c.f.Len() {
		if length := min(len(c.f.Lits(clause)), classes-1); length > 2 {
			byLength[length] = append(byLength[length], clause)
		}
	}
	for _, class := range slices.Backward(byLength[:]) {
		seeds = append(seeds, class...)
	}
	return seeds
}

// clauseAsAtMost returns a clause as a constraint, in its place.
func clauseAsAtMost(clause []flat.Lit) atMost {
	for i := range clause {
		clause[i] = clause[i].Not()
	}
	return atMost{clause, len(clause) - 1}
}

// growFamily gives each member, breadth first, a constraint that has its negation.
func (c *counter) growFamily(first atMost) {
	c.families++
	c.addToFamily(first)
	for i := 0; i < len(c.family) && c.Spent <= c.limit; i++ {
		for _, member := range c.family[i].members {
			if c.owners[member.Not()] != 0 {
				continue
			}
			before := c.Spent
			if found, ok := c.constraintWith(member.Not(), owner(i+1)); ok {
				c.addToFamily(found)
				if c.families <= earningFamilies && min(found.demand(), len(c.family[i].members)) >= largeSet {
					c.limit += c.Spent - before
					c.Earn(int(c.Spent - before))
				}
			}
		}
	}
}

func (c *counter) addToFamily(found atMost) {
	c.Spend(8)
	c.family, c.tried[found.hash()] = append(c.family, found), true
	for _, l := range found.members {
		c.owners[l] = owner(len(c.family))
	}
}
