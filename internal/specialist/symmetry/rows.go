package symmetry

import (
	"cmp"
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

// If any two rows of a matrix of literals can be swapped, constraints for the swaps of
// neighbours sort the rows, which breaks nearly all their permutations. Other generators
// of the same group leave many. A matrix starts with two swaps that share a row, and grows by
// the images of its rows. See Devriendt, Bogaerts, Bruynooghe and Denecker, "Improved
// Static Symmetry Breaking for SAT", SAT 2016.

// maxRowGenerators limits the search for rows, which tries pairs of generators.
const maxRowGenerators = 2000

// row has one literal of each of its variables.
type row []flat.Lit

// swap returns the permutation that exchanges two rows.
func swap(a, b row) (p permutation) {
	for i := range a {
		p = append(p, move{a[i], b[i]}, move{b[i], a[i]}, move{a[i].Not(), b[i].Not()}, move{b[i].Not(), a[i].Not()})
	}
	return p
}

// rowSwaps returns the checked swaps of neighbouring rows, and how many matrices there are.
// It marks the generators that move nothing outside a matrix and keep its columns.
func (b *breaker) rowSwaps(generators []permutation) (swaps []permutation, matrices int, covered []bool) {
	covered = make([]bool, len(generators))
	for i := 0; i < len(generators) && len(generators) <= maxRowGenerators; i++ {
		if covered[i] {
			continue
		}
		rows := b.matrixAround(generators[i], generators)
		if len(rows) < 3 {
			continue
		}
		slices.SortFunc(rows, func(x, y row) int { return cmp.Compare(b.earliest(x), b.earliest(y)) })
		var neighbours []permutation
		for j := 1; j < len(rows); j++ {
			neighbours = append(neighbours, swap(rows[j-1], rows[j]))
		}
		if slices.ContainsFunc(neighbours, func(p permutation) bool { return !b.isSymmetry(p) }) {
			continue
		}
		swaps, matrices = append(swaps, neighbours...), matrices+1
		column := map[flat.Lit]int{}
		for _, r := range rows {
			for j, l := range r {
				column[l], column[l.Not()] = j+1, -j-1
			}
		}
		for j, p := range generators {
			covered[j] = covered[j] || !slices.ContainsFunc(p, func(m move) bool {
				b.spend(2)
				return column[m.from] == 0 || column[m.from] != column[m.to]
			})
		}
	}
	return swaps, matrices, covered
}

func (b *breaker) earliest(r row) int {
	return b.rank[slices.MinFunc(r, func(x, y flat.Lit) int { return b.rank[x.Var()] - b.rank[y.Var()] }).Var()]
}

// firstRow returns the half of a swap's variables that another generator moves too, or nil.
func (b *breaker) firstRow(p permutation, generators []permutation) row {
	defer b.load(p)()
	for _, other := range generators {
		b.spend(1)
		if len(other) != len(p) {
			continue
		}
		b.spend(len(other) / 4)
		var shared row
		for _, m := range other {
			if !m.from.Negative() && b.image[m.from] != m.from {
				shared = append(shared, m.from)
			}
		}
		if 4*len(shared) == len(p) {
			return shared
		}
	}
	return nil
}

// matrixAround returns rows that can each be swapped with the first.
func (b *breaker) matrixAround(p permutation, generators []permutation) []row {
	first := b.firstRow(p, generators)
	if first == nil {
		return nil
	}
	rows, used, refused := []row{first}, map[flat.Var]bool{}, map[flat.Lit]bool{}
	for _, l := range first {
		used[l.Var()] = true
	}
	for grown := true; grown; {
		grown = false
		for _, g := range generators {
			unload, before := b.load(g), len(rows)
			var images []row
			for _, r := range rows {
				b.spend(2)
				if used[b.image[r[0]].Var()] || refused[b.image[r[0]]] {
					continue
				}
				image := make(row, len(r))
				for i, l := range r {
					image[i] = b.image[l]
				}
				images = append(images, image)
			}
			unload()
			for _, image := range images {
				b.spend(len(image))
				if slices.ContainsFunc(image, func(l flat.Lit) bool { return used[l.Var()] }) {
					continue
				} else if !b.isSymmetry(swap(first, image)) {
					refused[image[0]] = true
					continue
				}
				for _, l := range image {
					used[l.Var()] = true
				}
				rows = append(rows, image)
			}
			grown = grown || len(rows) > before
		}
	}
	return rows
}
