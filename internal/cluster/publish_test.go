package cluster

import (
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster/checkpoint"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestAFindingIsNeverReplaced(t *testing.T) {
	j := mustPrepare(t, formulas.Pigeons(7).Formula(), Plan{Cubes: 1, Disabled: simplify.All})
	err := errors.Join(j.publishSplit(cube{}, []cube{{1}, {-1}}), j.publishSplit(cube{}, []cube{{2}, {-2}}))
	if s, errRead := readRecord[split](j.path(splitsDir, cube{}.name()), j.ID); errors.Join(err, errRead) != nil || s.Branches[0][0] != 1 {
		t.Errorf("got %v, %v, %v", s, err, errRead)
	}
}

func TestNoTaskEndsTheJobOnAStaleView(t *testing.T) {
	j := mustPrepare(t, formulas.Pigeons(7).Formula(), Plan{Cubes: 1, Disabled: simplify.All})
	w := &taskRunner{board: newBoard(j)}
	// The task has seen one split, which is then removed and made anew in another way.
	err := errors.Join(j.publishSplit(cube{}, []cube{{1}}), w.refreshView(), os.Remove(j.path(splitsDir, cube{}.name())),
		j.publishSplit(cube{}, []cube{{2}, {-2}}), publish(j, refutation{Failed: cube{1}}, refutedDir, cube{1}.name()))
	if finished, errLook := w.isFinished(); errors.Join(err, errLook) != nil || finished || len(w.open) != 2 {
		t.Errorf("finished %v with %v open: %v, %v", finished, w.open, err, errLook)
	}
}

// With so little time, claims are taken for lost, and several tasks split one cube.
func TestTheJobIsFinishedWhenAnyTaskEnds(t *testing.T) {
	f := formulas.Pigeons(7).Formula()
	for range formulas.Rounds(2) {
		j := mustPrepare(t, f, Plan{Cubes: 2, Proof: "wanted", Disabled: simplify.All})
		var group errgroup.Group
		for index := range 4 {
			group.Go(func() error {
				err := j.Work(t.Context(), someTask(index, 100*time.Microsecond))
				if p, _ := j.Progress(); err == nil && !p.Finished() {
					err = errors.New("a task has ended with cubes open")
				}
				return err
			})
		}
		if err := group.Wait(); err != nil || mustConclude(t, j, f) != cnf.Unsatisfiable {
			t.Fatal(err)
		}
	}
}

func TestASecondPreparationJoinsOrIsRefused(t *testing.T) {
	f := formulas.Pigeons(7).Formula()
	for _, other := range []*cnf.Formula{f, formulas.Pigeons(6).Formula()} {
		dir := t.TempDir()
		var second *Job
		var errSecond error
		// The second runs from start to end while the first is splitting.
		first, err := Prepare(t.Context(), dir, other, Plan{Cubes: 4, Proof: "wanted", Disabled: simplify.All, Log: func(line string) {
			if strings.HasPrefix(line, "split into") {
				second, errSecond = Prepare(t.Context(), dir, f, Plan{Cubes: 3, Proof: "wanted", Disabled: simplify.All, Log: ignore})
			}
		}})
		if errSecond != nil || other == f && (err != nil || first.ID != second.ID) || other != f && (err == nil || !strings.Contains(err.Error(), "another formula")) {
			t.Fatal(err, errSecond)
		}
		if err := second.Work(t.Context(), someTask(0, time.Minute)); err != nil {
			t.Fatal(err)
		}
		mustConclude(t, second, f)
	}
}

func TestAPreparationThatWasKilledAfterItsManifestIsCompleted(t *testing.T) {
	f, dir := formulas.Pigeons(7).Formula(), t.TempDir()
	err := create(t.Context(), dir, f, checkpoint.FingerprintOf(f), Plan{Cubes: 3, Proof: "wanted", Disabled: simplify.All, Log: ignore})
	stale := writeRecord((&Job{dir: dir}).path(modelFile), "a preparation that was cut off", solution{})
	j, errOpen := Open(dir)
	if err := errors.Join(err, stale, errOpen); err != nil {
		t.Fatal(err)
	}
	if err := j.Work(t.Context(), someTask(0, time.Minute)); err != nil || mustConclude(t, j, f) != cnf.Unsatisfiable {
		t.Fatal(err)
	}
}
