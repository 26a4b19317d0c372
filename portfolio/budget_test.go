package portfolio

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/worker"
)

func TestFewerWorkersStartWhenMemoryIsShort(t *testing.T) {
	var notices []string
	opts := Options{Jobs: 16, Memory: 24 << 20, Notice: func(message string) { notices = append(notices, message) }}
	result := mustSolve(t, formulas.Pigeons(7).Formula(), opts)
	if want := "starting 3 of 16 workers: no more fit in the memory limit of 24 MiB"; len(notices) != 1 || notices[0] != want ||
		len(result.Workers) != 3 || result.Status != cnf.Unsatisfiable {
		t.Errorf("got %q and %+v", notices, result)
	}
}

func TestSimplifyingIsLeftOutWhereOnlyTheSearchFits(t *testing.T) {
	f := formulas.Uniform(formulas.Source(1), 100_000, 3, 100_000).Formula()
	var notices []string
	opts := Options{Jobs: 1, Notice: func(message string) { notices = append(notices, message) }}
	opts.Memory = processOverhead + f.Bytes() + cdcl.Footprint(f, cdcl.Strategy{})*3/2
	if result := mustSolve(t, f, opts); result.Status != cnf.Satisfiable || len(notices) != 1 || !strings.HasPrefix(notices[0], "not simplifying") {
		t.Errorf("got %v and %q", result.Status, notices)
	}
}

func TestWithoutRoomForOneWorkerTheAnswerIsUnknown(t *testing.T) {
	result := mustSolve(t, endless, Options{Jobs: 2, Memory: 1 << 20})
	if result.Status != cnf.Unknown || !errors.Is(result.Reason, cdcl.ErrMemory) || !strings.Contains(result.Reason.Error(), "1.0 MiB") {
		t.Errorf("got %+v", result)
	}
}

// greedy is a worker that takes memory until it has what it wants.
type greedy struct {
	scripted
	memory cdcl.Memory
	wants  int
}

func (g greedy) Search(ctx context.Context, _ []cnf.Lit, _ []worker.Job) (cnf.Status, error) {
	for range g.wants {
		if !g.memory.Reserve(1 << 20) {
			return cnf.Unknown, cdcl.ErrMemory
		}
	}
	if g.wants == 0 {
		<-ctx.Done()
		return cnf.Unknown, context.Cause(ctx)
	}
	return cnf.Unsatisfiable, nil
}

func TestTheLastWorkersAreRetiredToLetTheFirstGrow(t *testing.T) {
	const room = 79 // mebibytes for workers, of a limit of 100
	for _, wants := range [][]int{{room - 2, 0, 0, 0}, {room - 2, room, room, room}} {
		result, err := solve(t.Context(), new(cnf.Formula), Options{Jobs: len(wants), Memory: 100 << 20},
			func(_ context.Context, _ *cnf.Formula, o cdcl.Options) (engine, error) {
				return greedy{memory: o.Memory, wants: wants[o.Seed/seedStride]}, nil
			})
		if err != nil || result.Winner != 0 || result.Workers[0].Retired || !result.Workers[2].Retired || !result.Workers[3].Retired {
			t.Errorf("wanting %v: got %+v, %v", wants, result, err)
		}
	}
}
