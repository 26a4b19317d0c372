package symmetry

import (
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

// permutation lists the literals that it moves.
type permutation []move

type move struct{ from, to flat.Lit }

// checker verifies permutations against the clauses, whatever found them.
type checker struct {
	f       *flat.Formula
	clauses *flat.Table
	spend   func(int)
	// image is the identity between uses, and taken all false.
	image []flat.Lit
	taken []bool
	// images are those of the clauses being looked up, and lie in mapped.
	images [][]flat.Lit
	mapped []flat.Lit
}

func identity(end flat.Lit) []flat.Lit {
	image := make([]flat.Lit, end)
	for l := range end {
		image[l] = l
	}
	return image
}

func newChecker(f *flat.Formula, spend func(int)) *checker {
	return &checker{f: f, clauses: flat.NewTable(f, f.Literals(), spend), spend: spend, image: identity(f.End()), taken: make([]bool, f.End())}
}

// load makes image the permutation, until the result is called.
func (c *checker) load(p permutation) (unload func()) {
	c.spend(len(p))
	for _, m := range p {
		c.image[m.from] = m.to
	}
	return func() {
		for _, m := range p {
			c.image[m.from], c.taken[m.to] = m.from, false
		}
	}
}

// isSymmetry reports whether it is one-to-one, respects negation, and maps each clause to a clause.
func (c *checker) isSymmetry(p permutation) bool {
	defer c.load(p)()
	for _, m := range p {
		if m.from == m.to || c.taken[m.to] || c.image[m.from] != m.to || c.image[m.to] == m.to || c.image[m.from.Not()] != m.to.Not() {
			return false
		}
		c.taken[m.to] = true
	}
	for _, m := range p {
		for clauses := range slices.Chunk(c.f.Holding(m.from), readAhead) {
			if !c.mapsToClauses(clauses, m.from) {
				return false
			}
		}
	}
	return len(p) > 0
}

// mapsToClauses looks up the images of those whose first moved literal is this one.
func (c *checker) mapsToClauses(clauses []flat.Clause, first flat.Lit) bool {
	c.images, c.mapped = c.images[:0], c.mapped[:0]
	c.clauses.Prefetch(clauses)
	for _, clause := range clauses {
		lits, start := c.f.Lits(clause), len(c.mapped)
		c.spend(1 + len(lits)/8)
		if lits[slices.IndexFunc(lits, func(l flat.Lit) bool { return c.image[l] != l })] != first {
			continue
		}
		for _, l := range lits {
			c.mapped = append(c.mapped, c.image[l])
		}
		slices.Sort(c.mapped[start:])
		c.images = append(c.images, c.mapped[start:])
		c.spend(2 + len(lits)/2)
	}
	return c.clauses.HoldsAll(c.images)
}

// orbits are the sets of literals that some permutations map to each other.
type orbits struct {
	parent []flat.Lit
	next   []flat.Lit // round each orbit
}

func newOrbits(end flat.Lit) orbits { return orbits{identity(end), identity(end)} }

func (o orbits) root(l flat.Lit) flat.Lit {
	for ; o.parent[l] != l; l = o.parent[l] {
		o.parent[l] = o.parent[o.parent[l]]
	}
	return l
}

func (o orbits) size(l flat.Lit) int {
	size := 1
	for other := o.next[l]; other != l; other = o.next[other] {
		size++
	}
	return size
}

func (o orbits) join(p permutation) {
	for _, m := range p {
		if a, b := o.root(m.from), o.root(m.to); a != b {
			o.parent[a], o.next[a], o.next[b] = b, o.next[b], o.next[a]
		}
	}
}
