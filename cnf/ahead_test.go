package cnf

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// Each text has many pieces, and one oddity at a random place.
func TestParsingAheadChangesNothing(t *testing.T) {
	const clauses = 60_000
	oddities := []string{"", "c 1 2 0\n", "c ", "1 2\n", "1 2 ", "0\n", "999999 0\n", "1 x 0\n", "x1 2 0\n", "x1 2 ", "%\n", "1 0\r", "p cnf 1 1\n", "c ind 1 2 0\n"}
	for seed, oddity := range oddities {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		text, place := fmt.Appendf(nil, "p cnf 90000 %d\n", clauses-seed%2*20_000), rng.IntN(clauses)
		for i := range clauses {
			if i == place {
				text = append(text, oddity...)
			}
			text = fmt.Appendf(text, "%d %d -%d 0\n", 1+rng.IntN(90_000), 1+rng.IntN(90_000), 1+rng.IntN(90_000))
		}
		read := func(jobs int) (f *Formula, said string) {
			f, err := Read(t.Context(), bytes.NewReader(text), ReadOptions{Jobs: jobs, Warn: func(e *ReadError) { said += e.Error() }})
			if err != nil {
				return new(Formula), said + err.Error()
			}
			return f, said + fmt.Sprint(f.Vars(), f.Len(), f.Literals())
		}
		alone, want := read(1)
		ahead, got := read(4)
		if got != want || !slices.Equal(slices.Concat(alone.blocks...), slices.Concat(ahead.blocks...)) {
			t.Errorf("with %q: got %s, want %s", oddity, got, want)
		}
		if oddity == "" && ahead.words >= alone.words {
			t.Error("no piece was parsed ahead")
		}
	}
}
