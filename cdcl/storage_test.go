package cdcl

import (
	"cmp"
	"errors"
	"flag"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/psat/psat/internal/sys/mem"
)

// Property tests repeat, unless -rapid.seed says otherwise.
var _ = flag.Set("rapid.seed", "1")

func TestWatchListsSurviveMovingAndCompaction(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const vars = 3
		var w watches
		w.init(new(mem.Ledger), vars, 0)
		w.layOut()
		want := make([][]watch, 2*vars)
		for step := range rapid.IntRange(0, 300).Draw(t, "steps") {
			l := lit(rapid.IntRange(0, 2*vars-1).Draw(t, "literal"))
			switch rapid.IntRange(0, 9).Draw(t, "action") {
			case 9:
				w.compact()
			case 8:
				w.keepOnly(l, func(each watch) bool { return each.ref%3 == 0 })
				want[l] = slices.DeleteFunc(want[l], func(each watch) bool { return each.ref%3 != 0 })
			default:
				added := watch{lit(step), clauseRef(step)}
				w.add(l, added)
				want[l] = append(want[l], added)
			}
		}
		for l := range lit(2 * vars) {
			if !slices.Equal(w.of(l), want[l]) {
				t.Fatalf("literal %d: got %v, want %v", l, w.of(l), want[l])
			}
		}
	})
}

func TestSorterIsAStableSort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := sorter{memory: new(mem.Ledger)}
		n := rapid.IntRange(0, 200).Draw(t, "length")
		items := s.start(n)
		for _, by := range rapid.SliceOfN(rapid.Uint32(), n, n).Draw(t, "ranks") {
			items = append(items, rank(by, variable(n-len(items))))
		}
		want := slices.SortedStableFunc(slices.Values(items), func(a, b ranked) int { return cmp.Compare(a.rank(), b.rank()) })
		if got := s.sort(items); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestRegrowKeepsALargeArray(t *testing.T) {
	m := new(mem.Ledger)
	words := mem.Alloc[uint32](m, 5<<20)
	for i := range words {
		words[i] = uint32(i)
	}
	for i, word := range mem.Regrow(m, words, 6<<20) {
		if word != uint32(i) {
			t.Fatalf("word %d is %d", i, word)
		}
	}
}

func TestAReferenceNeverWraps(t *testing.T) {
	s := mustBuild(t, nil, Options{}, defaultTuning)
	err := s.run(t.Context(), func() error { s.arena.grow(maxArenaWords-int(firstClause)+1, 0); return nil })
	if !errors.Is(err, ErrMemory) {
		t.Errorf("got %v", err)
	}
}
