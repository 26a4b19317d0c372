package portfolio

import (
	"errors"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestATinyFormulaStartsOneWorker(t *testing.T) {
	for holes, workers := range map[int]int{3: 1, 7: manyWorkers} {
		if got := mustSolve(t, formulas.Pigeons(holes).Formula(), Options{Jobs: manyWorkers}); got.Status != cnf.Unsatisfiable || len(got.Workers) != workers {
			t.Errorf("%d holes: %v from %d workers", holes, got.Status, len(got.Workers))
		}
	}
	if got, err := Solve(t.Context(), formulas.Pigeons(3).Formula(), Options{Jobs: 16, Proof: &fullDisk{}}); !errors.Is(err, errFull) || got.Status != cnf.Unknown {
		t.Errorf("on a full disk: %v, %v", got.Status, err)
	}
}
