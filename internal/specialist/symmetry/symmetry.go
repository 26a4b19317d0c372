// Package symmetry is the specialist for formulas that many permutations of the
// literals leave as they are. It finds generators of those, checks each against the
// clauses, adds clauses that only some of each set of symmetric models satisfy, and
// searches the result. Those clauses do not follow from the input, so nothing but the
// answer leaves the specialist. Under a small group it searches the symmetric models instead.
package symmetry

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
)

const (
	// A formula is searched for symmetry if it has at least so many literals for each
	// kind that colouring tells apart, within maxColourings rounds.
	leastAlike    = 1.9
	maxColourings = 6
	searchClaim   = 0.05
	// Loose ends may hide the symmetry if they are this share of the variables.
	leastLoose = 0.02
	// With so many literals for each kind, that search is urgent.
	manyAlike   = 16
	urgentClaim = 1
	// Breaking pays if the group's size has at least so many digits.
	leastDigits = 1.5
	// The broken formula gets its full claim from fullDigits on.
	fullDigits = 8
	solveClaim = 2
	halfLife   = 1 << 23

	bytesPerLiteral = 40
)

// Solve is a task.Specialist.
func Solve(t *task.Task) task.Answer {
	g, f := simplify.First(t.Input), t.Flat()
	alike, loose := literalsPerColour(f, t.Spend), looseEnds(f)
	if loose > 0 && alike >= leastAlike || float64(loose) > leastLoose*float64(f.Vars()) {
		t.Prepay(2 * f.Literals())
		g = t.Simplifier().Rejoin(g)
		t.Prepay(g.Formula.Literals())
		f = flat.New(g.Formula)
		alike = literalsPerColour(f, t.Spend)
	}
	switch {
	case alike < leastAlike:
		return task.Answer{}
	case alike < manyAlike:
		t.Claim(searchClaim, halfLife)
	default:
		t.Claim(urgentClaim, halfLife)
	}
	s := findSymmetry(t, f)
	var answer task.Answer
	if broken, digits := s.breakSymmetry(g.Formula); digits >= leastDigits {
		t.Claim(solveClaim*min(digits/fullDigits, 1), halfLife)
		t.Earn(8 * broken.Literals())
		answer = t.Search(broken, nil)
	} else if model := s.symmetricModel(); model != nil {
		answer = task.Answer{Status: cnf.Satisfiable, Model: model}
	}
	if answer.Status == cnf.Satisfiable {
		answer.Model = g.Extend(answer.Model)
	}
	return answer
}

// looseEnds counts the variables and the units that rejoining would start from.
func looseEnds(f *flat.Formula) (count int) {
	for l := flat.Lit(0); l < f.End(); l += 2 {
		if len(f.Holding(l))*len(f.Holding(l.Not())) <= 1 {
			count++
		}
	}
	for c := range f.Len() {
		if len(f.Lits(c)) == 1 {
			count++
		}
	}
	return count
}

// literalsPerColour gives each literal a hash of ever more of its surroundings. A
// symmetry keeps those, so the mean size of an orbit is at most the result.
func literalsPerColour(f *flat.Formula, spend func(int)) float64 {
	colours, sums, count := make([]uint64, f.End()), make([]uint64, f.End()), 1
	for range maxColourings {
		for c := range f.Len() {
			var hash uint64
			for _, l := range f.Lits(c) {
				hash += colours[l] + 1
			}
			hash = flat.Mix(hash, 0)
			for _, l := range f.Lits(c) {
				sums[l] += hash
			}
			spend(1 + len(f.Lits(c))/4)
		}
		distinct := map[uint64]struct{}{}
		for l := range f.End() {
			colours[l] = flat.Mix(flat.Mix(sums[l], 0), sums[l.Not()])
			distinct[colours[l]] = struct{}{}
			spend(3)
		}
		before := count
		if count = max(len(distinct), 1); count == before || leastAlike*float64(count) > float64(f.End()) {
			break
		}
	}
	return float64(f.End()) / float64(count)
}

// findSymmetry returns a search that has its generators.
func findSymmetry(t *task.Task, f *flat.Formula) *search {
	t.Reserve(bytesPerLiteral * f.Literals())
	s := &search{Task: t, f: f, checker: newChecker(f, t.Spend)}
	s.g = newGraph(f, s.checker.clauses, t.Spend)
	s.left = newPartition(s.g, t.Spend)
	s.chooseBase()
	s.breaker = newBreaker(s, t.NewFormula())
	s.findGenerators()
	return s
}

// breakSymmetry returns the clauses of the source, which the search's formula is made from, with
// those that break its symmetry, and the digits of the group's size.
func (s *search) breakSymmetry(source *cnf.Formula) (broken *cnf.Formula, digits float64) {
	if len(s.generators) == 0 {
		return nil, 0
	}
	b, broken := s.breaker, s.breaker.out
	digits = b.breakOrbits(s.generators)
	swaps, matrices, covered := b.rowSwaps(s.generators)
	for i, p := range s.generators {
		if !covered[i] {
			swaps = append(swaps, p)
		}
	}
	for _, p := range swaps {
		b.breakOne(p)
	}
	s.Logf("symmetry: %d generators and %d matrices of rows, of a group of at least 10^%d; %d clauses can break them",
		len(s.generators), matrices, int(digits), broken.Len())
	for _, clause := range source.Clauses() {
		s.Spend(1)
		task.Add(broken, clause...)
	}
	return broken, digits
}
