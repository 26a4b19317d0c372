package flat

import (
	"slices"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

func TestATableHoldsExactlyTheFormulasClauses(t *testing.T) {
	for seed := range 50 {
		rng := formulas.Source(seed)
		f := New(formulas.Uniform(rng, 8, 3, 120).Formula())
		table := NewTable(f, f.Literals(), func(int) {})
		var clauses [][]Lit
		for c := range f.Len() {
			clauses = append(clauses, f.Lits(c))
		}
		if !table.HoldsAll(clauses) {
			t.Fatalf("seed %d: a clause is missing", seed)
		}
		for _, clause := range clauses {
			flipped := slices.Clone(clause)
			flipped[0] = flipped[0].Not()
			want := slices.ContainsFunc(clauses, func(c []Lit) bool { return slices.Equal(c, flipped) })
			if got := table.HoldsAll([][]Lit{clause, flipped}); got != want {
				t.Fatalf("seed %d: got %v for %v", seed, got, flipped)
			}
		}
	}
}
