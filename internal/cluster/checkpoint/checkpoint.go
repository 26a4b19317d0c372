// Package checkpoint keeps a search across the end of its process: the latest
// generation of the formula, and each worker's notes.
//
// The workers need not stop for it, nor be at the same generation, since a clause
// that follows from one generation follows from any that has all its variables.
package checkpoint

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
)

// State is what a checkpoint holds.
type State struct {
	Input Fingerprint
	// Vars is the input's highest variable. It is not stored.
	Vars cnf.Var
	// Generation is nil while the formula is still the input.
	Generation *simplify.Generation
	Notes      []*Notes
}

// Fingerprint tells a formula by its clauses, whatever its file's name, comments
// and compression.
type Fingerprint [sha256.Size]byte

// FingerprintOf hashes the number of variables and the clauses in their order.
func FingerprintOf(f *cnf.Formula) Fingerprint {
	hash, words := sha256.New(), binary.LittleEndian
	buffer := words.AppendUint32(nil, uint32(f.Vars()))
	for _, clause := range f.Clauses() {
		for _, l := range clause {
			buffer = words.AppendUint32(buffer, uint32(l))
		}
		if buffer = words.AppendUint32(buffer, 0); len(buffer) > 1<<16 {
			hash.Write(buffer)
			buffer = buffer[:0]
		}
	}
	hash.Write(buffer)
	return Fingerprint(hash.Sum(nil))
}

// Notes are what one worker knows, in the input's variable numbers.
type Notes struct {
	Heuristic string
	Schedule  Schedule
	// Learnt are the units and learnt clauses, and Ratings theirs in the same order.
	Learnt  cnf.Formula
	Ratings []Rating
	// Shortened are clauses of the formula that await the next simplification.
	Shortened cnf.Formula
	// Phases and the values of Scores go with Vars, in order.
	Vars   []cnf.Var
	Phases []Phases
	Scores []Scores
}

// Rating is what decides how long a learnt clause is kept.
type Rating struct {
	Glue     uint16
	Life     uint8
	Vivified bool
}

// Phases are 1 for true and -1 for false. Target and Best may be 0 for none.
type Phases struct{ Saved, Target, Best int8 }

// Scores are those of one kind of decision heuristic.
type Scores struct {
	Kind   string
	Values []float64
}

// Schedule is how far the worker's growing intervals have got. No field is negative.
type Schedule struct {
	Reductions, Rephases, Turns, Rounds, IdleRounds int64
	// These are conflicts.
	ToReduction, ToRephase int64
	// These are ticks, around the rounds of simplification.
	SinceRound, ToRound int64
	// Mode has its turn, for which it has spent so many ticks and has the others left.
	Mode, TurnSpent, TurnTicks, TurnConflicts int64
}

// fields are in the order of the file.
func (s *Schedule) fields() []*int64 {
	return []*int64{
		&s.Reductions, &s.Rephases, &s.Turns, &s.Rounds, &s.IdleRounds, &s.ToReduction, &s.ToRephase,
		&s.SinceRound, &s.ToRound, &s.Mode, &s.TurnSpent, &s.TurnTicks, &s.TurnConflicts,
	}
}
