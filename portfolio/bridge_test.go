package portfolio

import (
	"context"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster/bridge"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/satest/formulas"
)

// solveAsNode runs a node that no other joins.
func solveAsNode(t *testing.T, f *cnf.Formula, number bridge.Node, seat int, opts Options) Result {
	t.Helper()
	opts.Bridge = bridge.New(bridge.Options{First: simplify.First(f), Number: number, Seat: seat, Run: func(ctx context.Context, _ *bridge.Bridge) error {
		<-ctx.Done()
		return nil
	}})
	result, err := Solve(t.Context(), f, opts)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEverySecondNodeOfOneWorkerRunsSpecialists(t *testing.T) {
	pigeons := formulas.Pigeons(13).Formula()
	for _, node := range []struct {
		seat, jobs int
		want       cnf.Status
	}{{0, 1, cnf.Unsatisfiable}, {1, 1, cnf.Unknown}, {2, 1, cnf.Unsatisfiable}, {1, 2, cnf.Unsatisfiable}} {
		opts := Options{Jobs: node.jobs}
		if node.want == cnf.Unknown {
			opts.MaxTicks = 8 << 20
		}
		if got := solveAsNode(t, pigeons, bridge.Node(node.seat), node.seat, opts); got.Status != node.want {
			t.Errorf("%+v: got %v by %q", node, got.Status, got.Specialist)
		}
	}
}

func TestASmallNodeExportsOnlyItsBest(t *testing.T) {
	const conflicts = 8000
	exported := func(opts Options) int64 {
		opts.Jobs, opts.MaxConflicts, opts.NoSimplify = 1, conflicts, true
		return solveAsNode(t, formulas.Endless().Formula(), 0, 0, opts).Workers[0].Exported
	}
	if capped, free := exported(Options{}), exported(Options{Parameters: "node-export=100"}); capped == 0 || 2*capped > free {
		t.Errorf("it exports %d clauses, and %d without the cap", capped, free)
	}
}

func TestANodeThatReplacesAnotherRunsSpecialists(t *testing.T) {
	result := solveAsNode(t, formulas.Pigeons(13).Formula(), 4, 1, Options{Jobs: 1, MaxTicks: 1e8})
	if result.Status != cnf.Unsatisfiable {
		t.Errorf("got %v", result.Status)
	}
}
