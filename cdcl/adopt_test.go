package cdcl

import (
	"errors"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/common"
	"github.com/psat/psat/internal/satest/formulas"
)

// tripwire stops its worker at some request for memory, which a move to another
// generation makes at each of its stages.
type tripwire struct {
	worker *Solver
	left   int
}

func (w *tripwire) Reserve(int64) bool {
	w.left--
	if w.left == 0 && w.worker != nil {
		w.worker.stop.Store(true)
	}
	return true
}

func (*tripwire) Release(int64) {}

func TestAWorkerStoppedWhileSimplifyingGoesOn(t *testing.T) {
	caught := 0
	for seed := range formulas.Rounds(200) {
		rng := formulas.Source(seed)
		clauses, wire := medium(rng), new(tripwire)
		referee := formulas.NewReferee(clauses)
		opts := Options{Strategy: nthStrategy(seed), Proof: referee, Memory: wire}
		s := mustJoin(t, clauses, maybeInCommon(rng, clauses, 1), 0, opts, shortSchedules(rng))
		wire.worker = s.Solver
		status, err := cnf.Unknown, ErrLimit
		for stops := 0; errors.Is(err, ErrLimit); stops++ {
			wire.left = 0
			if stops < 5 {
				wire.left = 1 + rng.IntN(60)
			}
			status, err = s.Solve(t.Context())
			if s.move != nil {
				caught++
			}
		}
		if status == cnf.Satisfiable {
			err = clauses.Formula().Check(s.Model())
		}
		if err != nil || referee.Err != nil || referee.Refuted != (status == cnf.Unsatisfiable) {
			t.Fatalf("seed %d: %v, %v; proof: %v", seed, status, err, referee.Err)
		}
	}
	if caught == 0 {
		t.Error("no worker was stopped in a move")
	}
}

// balance adds up what a worker holds.
type balance int64

func (b *balance) Reserve(bytes int64) bool { *b += balance(bytes); return true }
func (b *balance) Release(bytes int64)      { *b -= balance(bytes) }

func TestMovesLeakNoMemory(t *testing.T) {
	clauses, held := formulas.Pigeons(12), new(balance)
	s := mustJoin(t, clauses, inCommon(clauses, common.Options{Workers: 1, Speedup: 100}), 0, Options{Memory: held, MaxConflicts: 1000}, defaultTuning)
	if _, err := s.Solve(t.Context()); !errors.Is(err, ErrLimit) || s.stats.reloads == 0 {
		t.Fatalf("%v after %d rounds", err, s.stats.reloads)
	}
	s.adopt()
	before := *held
	for range 10 {
		s.adopt()
	}
	if *held != before {
		t.Errorf("it held %d bytes, and then %d", before, *held)
	}
}
