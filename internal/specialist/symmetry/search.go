package symmetry

import (
	"cmp"
	"math"
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
)

// From the last literal of the base to the first, the search looks for symmetries that
// fix the earlier ones and map this one to each other of its cell. It individualizes one
// on the left and the other on the right, and stops as soon as the literals whose cells
// differ can be paired, leaving all others fixed. So swaps of two rows or columns come
// first, and wider symmetries only where those fail. See Darga, Sakallah and Markov,
// "Faster Symmetry Discovery using Sparsity of Symmetries", DAC 2008.

const (
	// maxFailures is how many images of one literal may lead nowhere.
	maxFailures = 8
	// maxDeadEnds is how many wrong turns the search for one symmetry may take.
	maxDeadEnds = 32
	// maxSeenThrough is the longest clause whose literals count for each other's invariant.
	maxSeenThrough = 32
	// After a symmetry, as many ticks as it took are earned, up to so many for each literal.
	earnedPerLiteral = 30
	bytesPerMove     = 24 // with the copies that breaking makes
)

type search struct {
	*task.Task
	f           *flat.Formula
	g           *graph
	checker     *checker
	breaker     *breaker
	left, right *partition
	base        []step
	generators  []permutation
	levels      []int // by generator: how many literals of the base it fixes
	// digits is the logarithm of a lower bound on the size of their group.
	digits   float64
	deadEnds int
}

// findGenerators may miss some, but returns only those that it has checked.
func (s *search) findGenerators() {
	s.right = s.left.clone()
	orbits := newOrbits(s.f.End())
	for i := len(s.base) - 1; i >= 0; i-- {
		b := s.base[i]
		s.right.undo(b.cells)
		var failed []vertex
		for _, image := range s.images(b.lit) {
			known := func(v vertex) bool { return orbits.root(flat.Lit(v)) == orbits.root(flat.Lit(image)) }
			s.Spend(1)
			if known(b.lit) || len(failed) == maxFailures || slices.ContainsFunc(failed, known) {
				continue
			}
			started, found := s.Spent, permutation(nil)
			s.deadEnds = 0
			if s.right.individualize(image) == b.trace {
				found = s.complete(b.cells)
			}
			s.right.undo(b.cells)
			if found == nil {
				failed = append(failed, image)
				continue
			}
			s.generators, s.levels = append(s.generators, found), append(s.levels, i)
			s.Reserve(bytesPerMove * len(found))
			orbits.join(found)
			s.Earn(min(int(s.Spent-started), earnedPerLiteral*s.f.Literals()))
		}
		s.left.undo(b.cells)
		s.digits += math.Log10(float64(orbits.size(flat.Lit(b.lit))))
	}
}

// images returns the cell that a literal of the base was taken from. Those that it leaves
// in a small cell, such as its row, come first.
func (s *search) images(l vertex) []vertex {
	images := slices.Clone(s.right.members(s.right.cellOf[l]))
	s.Spend(3 * len(images))
	size := func(v vertex) uint32 { return s.left.cells[s.left.cellOf[v]].size }
	slices.SortStableFunc(images, func(a, b vertex) int { return cmp.Compare(size(a), size(b)) })
	return images
}

// mismatch is a literal whose cells differ, with its cell on one side. Its invariant is a hash
// of its neighbours whose cells do not, which the sparsest symmetry leaves fixed, and of such
// literals in its clauses.
type mismatch struct {
	cell      cellID
	invariant uint64
	lit       vertex
}

func compareMismatches(a, b mismatch) int {
	return cmp.Or(cmp.Compare(a.cell, b.cell), cmp.Compare(a.invariant, b.invariant))
}

// complete returns a symmetry that maps the left partition to the right, or nil. They
// agree before the first cell, and are left as they were.
func (s *search) complete(first cellID) permutation {
	if len(s.left.cells) != len(s.right.cells) {
		return nil
	}
	left, right := s.mismatches(first)
	if guess := s.pair(left, right); guess != nil && s.checker.isSymmetry(guess) {
		return guess
	}
	from, images := s.choose(left, right)
	if len(images) == 0 {
		return nil
	}
	cells := cellID(len(s.left.cells))
	defer s.left.undo(cells)
	trace := s.left.individualize(from)
	for _, image := range images {
		var found permutation
		if s.right.individualize(image) == trace {
			found = s.complete(first)
		}
		s.right.undo(cells)
		s.deadEnds++
		if found != nil || s.deadEnds > maxDeadEnds {
			return found
		}
	}
	return nil
}

// mismatches returns them sorted, by their cells on either side.
func (s *search) mismatches(first cellID) (left, right []mismatch) {
	s.Spend(len(s.left.cells) - int(first))
	for _, p := range [...]*partition{s.left, s.right} {
		for id := first; int(id) < len(p.cells); id++ {
			for _, v := range p.members(id) {
				if v >= s.g.literals {
					break
				} else if l, r := s.left.cellOf[v], s.right.cellOf[v]; l != r && (p == s.left || l < first) {
					invariant := s.invariant(v)
					left, right = append(left, mismatch{l, invariant, v}), append(right, mismatch{r, invariant, v})
				}
			}
		}
	}
	for _, list := range [...][]mismatch{left, right} {
		for i, each := range list {
			if s.left.cells[each.cell].size == 1 {
				list[i].invariant = 0
			}
		}
		s.Spend(8 * len(list))
		slices.SortFunc(list, compareMismatches)
	}
	return left, right
}

func (s *search) invariant(v vertex) (hash uint64) {
	for sign := range vertex(2) {
		neighbours := s.g.neighbours(v ^ sign)
		s.Spend(1 + len(neighbours)/2)
		s.g.prefetch(neighbours)
		for _, u := range neighbours {
			if u >= s.g.literals && len(s.g.neighbours(u)) <= maxSeenThrough {
				hash += flat.Mix(s.stayingIn(u), uint64(sign))
			} else if s.stays(u) {
				hash += flat.Mix(uint64(sign)<<32, uint64(u))
			}
		}
	}
	return hash
}

func (s *search) stays(v vertex) bool { return s.left.cellOf[v] == s.right.cellOf[v] }

// stayingIn returns a hash of the literals that a clause has in common with its image. Its own cell
// says less: one with a literal from each of two swapped rows moves within that.
func (s *search) stayingIn(clause vertex) (hash uint64) {
	lits := s.g.neighbours(clause)
	s.Spend(1 + len(lits)/4)
	for _, l := range lits {
		if s.stays(l) {
			hash += flat.Mix(1, uint64(l))
		}
	}
	return hash
}

// pair maps each mismatch to the only one like it, or returns nil.
func (s *search) pair(left, right []mismatch) (guess permutation) {
	for i, each := range left {
		if compareMismatches(each, right[i]) != 0 || i > 0 && compareMismatches(each, left[i-1]) == 0 {
			return nil
		}
		guess = append(guess, move{flat.Lit(each.lit), flat.Lit(right[i].lit)})
	}
	return guess
}

// choose returns a literal to individualize on the left, and its images on the right, the
// likeliest first. It would rather close a swap than open one.
func (s *search) choose(left, right []mismatch) (from vertex, images []vertex) {
	i := slices.IndexFunc(left, func(x mismatch) bool { return !s.left.isSingleton(x.lit) && s.right.isSingleton(x.lit) })
	if i >= 0 {
		if back := s.left.members(s.right.cellOf[left[i].lit])[0]; s.right.cellOf[back] == left[i].cell {
			images = append(images, back)
		}
	} else if i = slices.IndexFunc(left, func(x mismatch) bool { return !s.left.isSingleton(x.lit) }); i < 0 {
		return s.chooseAny()
	}
	for _, alike := range [...]bool{true, false} {
		for _, x := range right {
			if x.cell == left[i].cell && (x.invariant == left[i].invariant) == alike && len(images) < maxDeadEnds && !slices.Contains(images, x.lit) {
				images = append(images, x.lit)
			}
		}
	}
	return left[i].lit, images
}

// chooseAny is for when the mismatches are paired, but others must move with them.
func (s *search) chooseAny() (from vertex, images []vertex) {
	s.Spend(len(s.left.cells) / 4)
	for id := range cellID(len(s.left.cells)) {
		if members := s.right.members(id); len(members) > 1 && members[0] < s.g.literals && s.left.members(id)[0] < s.g.literals && s.left.cells[id].size > 1 {
			return s.left.members(id)[0], slices.Clone(members[:min(len(members), maxDeadEnds)])
		}
	}
	return 0, nil
}
