package proof

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

func TestLoansCountLikeAMap(t *testing.T) {
	var loans Loans
	counts, rng := map[key]int{}, rand.New(rand.NewPCG(1, 2))
	for step := range 200_000 {
		n := rng.Uint64N(uint64(10 + step/100))
		k := key{n << 8, scramble(n) | 0xf0} // all in one shard, and crowded
		switch has := counts[k] > 0; {
		case loans.has(k) != has:
			t.Fatalf("step %d: want %v", step, has)
		case rng.IntN(3) == 0:
			loans.add(k)
			counts[k]++
		case loans.cancel(k) != has:
			t.Fatalf("step %d: want %v from cancel", step, has)
		case has:
			counts[k]--
		}
	}
}

func TestEveryBorrowedClauseHasItsLoanOnceTheExchangeEnds(t *testing.T) {
	for _, clauses := range []cnf.Lit{1, batchSize, 2*batchSize + 3} {
		var out strings.Builder
		loans := new(Loans)
		w := NewWriter(&out, Text, 1, loans, nil)
		s := w.Stream(0)
		s.Exchange(func() {
			for l := range clauses {
				s.Borrow([]cnf.Lit{-1, l + 2})
			}
		})
		for l := range clauses {
			if !loans.has(keyOf([]cnf.Lit{-1, l + 2})) {
				t.Errorf("clause %d of %d has no loan", l, clauses)
			}
			s.Delete([]cnf.Lit{l + 2, -1})
		}
		s.Delete([]cnf.Lit{1, 2})
		s.Add([]cnf.Lit{3})
		s.Close()
		if err := w.Close(); err != nil || out.String() != "d 1 2 0\n3 0\n" {
			t.Errorf("after %d clauses got %q, %v", clauses, out.String(), err)
		}
	}
}

func TestWithoutMemoryForALoanACopyIsLogged(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out, Text, 1, &Loans{Memory: mem.Exactly(1)}, nil)
	s := w.Stream(0)
	s.Borrow([]cnf.Lit{1, 2})
	s.Delete([]cnf.Lit{1, 2})
	s.Close()
	if err := w.Close(); err != nil || out.String() != "1 2 0\nd 1 2 0\n" {
		t.Errorf("got %q, %v", out.String(), err)
	}
}
