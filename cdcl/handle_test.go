package cdcl

import (
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/worker"
)

// idler is a job that does nothing but take a snapshot, every so many ticks.
type idler struct{ every, due, turns int64 }

func (j *idler) Due() int64 { return j.due }

func (j *idler) Turn(w worker.Handle) {
	w.Snapshot()
	j.due, j.turns = w.Ticks()+j.every, j.turns+1
}

func TestPausesLeaveTheSearchAsItIs(t *testing.T) {
	var turns int64
	for seed := range formulas.Rounds(100) {
		rng := formulas.Source(seed)
		clauses, opts, schedule := medium(rng), Options{Strategy: nthStrategy(seed)}, shortSchedules(rng)
		straight, paused, job := mustBuild(t, clauses, opts, schedule), mustBuild(t, clauses, opts, schedule), &idler{every: 1 + rng.Int64N(2000)}
		want, errStraight := straight.Solve(t.Context())
		got, err := worker.Solve(t.Context(), paused.Handle(), nil, job)
		if err != nil || errStraight != nil || got != want || paused.Stats() != straight.Stats() {
			t.Fatalf("seed %d: %v, %v, %+v, but without pauses %v, %v, %+v", seed, got, err, paused.Stats(), want, errStraight, straight.Stats())
		}
		turns += job.turns
	}
	if turns < int64(formulas.Rounds(100)) {
		t.Errorf("only %d pauses", turns)
	}
}
