package dense

import "slices"

// Normalize sorts a clause in place and drops its repeats. It reports false for a tautology.
func Normalize(lits []Lit) ([]Lit, bool) {
	slices.Sort(lits)
	lits = slices.Compact(lits)
	for i := 1; i < len(lits); i++ {
		if lits[i] == lits[i-1].Not() {
			return nil, false
		}
	}
	return lits, true
}

// Invert lists the clauses of each literal, in rising order. Clause c has the literals
// from clauseStart[c] up to the next start, and so will literal l have the occurrences
// from litStart[l]. That must be all 0, with one more entry than there are literals.
func Invert[Clause ~uint32](lits []Lit, clauseStart []uint32, occurrences []Clause, litStart []uint32) {
	for _, l := range lits {
		litStart[l]++
	}
	for l := 1; l < len(litStart); l++ {
		litStart[l] += litStart[l-1]
	}
	for c := len(clauseStart) - 2; c >= 0; c-- {
		for _, l := range lits[clauseStart[c]:clauseStart[c+1]] {
			litStart[l]--
			occurrences[litStart[l]] = Clause(c)
		}
	}
}
