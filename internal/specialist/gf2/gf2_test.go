package gf2

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

// someRow returns a row, and the columns that it has.
func someRow(rng *rand.Rand, columns int) (row Row, set []int) {
	row, oneIn := NewRow(columns), 1<<rng.IntN(7)
	for column := range columns {
		if rng.IntN(oneIn) == 0 {
			row.Flip(column)
			set = append(set, column)
		}
	}
	return row, set
}

func TestRowsAgreeWithListsOfColumns(t *testing.T) {
	beyondFirstWord := 0
	for seed := range formulas.Rounds(1000) {
		rng := formulas.Source(seed)
		columns := 1 + rng.IntN(200)
		a, inA := someRow(rng, columns)
		b, inB := someRow(rng, columns)
		shared := slices.DeleteFunc(slices.Clone(inA), func(column int) bool { return !slices.Contains(inB, column) })
		if a.OddWithin(b) != (len(shared)%2 == 1) {
			t.Fatalf("seed %d: wrong parity of %v", seed, shared)
		}
		firsts := append(slices.Clone(shared), -1, -1)
		if first, second := a.FirstWithin(b, -1), a.FirstWithin(b, firsts[0]); first != firsts[0] || second != firsts[1] {
			t.Fatalf("seed %d: %v starts with %d and %d", seed, shared, first, second)
		}
		if firsts[0] >= 64 {
			beyondFirstWord++
		}
		end := rng.IntN(columns + 1)
		below, _ := slices.BinarySearch(inA, end)
		if got := slices.Collect(a.Before(end)); !slices.Equal(got, inA[:below]) {
			t.Fatalf("seed %d: %v has %v before %d", seed, inA, got, end)
		}
		a.Add(b)
		for column := range columns {
			if a.Has(column) != (slices.Contains(inA, column) != slices.Contains(inB, column)) {
				t.Fatalf("seed %d: the sum is wrong in column %d", seed, column)
			}
		}
	}
	if beyondFirstWord == 0 {
		t.Error("no search went past the first word")
	}
}

// solutions enumerates the assignments to the used columns that solve every row. The
// column odd is the right-hand side.
func solutions(m Matrix, used []int, odd int) (found []uint) {
	for assignment := range uint(1) << len(used) {
		solves := true
		for i := 0; i < m.Rows() && solves; i++ {
			sum := false
			for place, column := range used {
				sum = sum != (m.Row(i).Has(column) && assignment>>place&1 != 0)
			}
			solves = sum == m.Row(i).Has(odd)
		}
		if solves {
			found = append(found, assignment)
		}
	}
	return found
}

func requireReduced(t *testing.T, seed int, m Matrix, leads []int, columns int) {
	t.Helper()
	for i := range m.Rows() {
		set := slices.Collect(m.Row(i).Before(columns))
		if i >= len(leads) && len(set) > 0 || i < len(leads) && slices.Index(set, leads[i]) != 0 {
			t.Fatalf("seed %d: row %d is %v, with the leads %v", seed, i, set, leads)
		}
		for j, lead := range leads {
			if j != i && m.Row(i).Has(lead) {
				t.Fatalf("seed %d: row %d has the lead of row %d", seed, i, j)
			}
		}
	}
	if !slices.IsSorted(leads) {
		t.Fatalf("seed %d: the leads are %v", seed, leads)
	}
}

// A few columns of a wide matrix are in use, so that rows span words and can still be enumerated.
func TestEliminationKeepsTheSolutions(t *testing.T) {
	var inconsistent, redundant int
	for seed := range formulas.Rounds(1000) {
		rng := formulas.Source(seed)
		columns := 8 + rng.IntN(190)
		used := rng.Perm(columns)[:1+rng.IntN(8)]
		input := NewMatrix(1+rng.IntN(len(used)+2), columns+1)
		for i := range input.Rows() {
			for _, column := range append(slices.Clip(used), columns) {
				if rng.IntN(2) == 0 {
					input.Row(i).Flip(column)
				}
			}
		}
		m := input.Clone()
		leads := m.Reduce(columns, func(int) {})
		requireReduced(t, seed, m, leads, columns)
		want := solutions(input, used, columns)
		if got := solutions(m, used, columns); !slices.Equal(got, want) {
			t.Fatalf("seed %d: the solutions were %v, and are %v", seed, want, got)
		}
		switch free := bits.Len(uint(len(want))) - 1; {
		case len(want) == 0:
			inconsistent++
		case len(leads) != len(used)-free:
			t.Fatalf("seed %d: %d solutions over %d columns, at the rank %d", seed, len(want), len(used), len(leads))
		case len(leads) < m.Rows():
			redundant++
		}
	}
	if inconsistent == 0 || redundant == 0 {
		t.Errorf("%d systems were inconsistent, and %d had a redundant row", inconsistent, redundant)
	}
}

func TestACloneSharesNothing(t *testing.T) {
	m := NewMatrix(2, 70)
	m.Clone().Row(1).Flip(69)
	if m.Row(1).Has(69) {
		t.Error("the original has changed")
	}
}
