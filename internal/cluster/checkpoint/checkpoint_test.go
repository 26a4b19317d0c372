package checkpoint

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/worker"
)

// sample is also what testdata/format1 holds.
func sample() *State {
	extension := new(simplify.Extension)
	extension.Push([]cnf.Lit{-4, 1, 2})
	extension.Push([]cnf.Lit{4})
	snapshot := &worker.Snapshot{
		Heuristic: "default",
		Schedule: worker.Schedule{
			Reductions: 1, Rephases: 2, Turns: 3, Rounds: 4, IdleRounds: 5, ToReduction: 6, ToRephase: 7,
			SinceRound: 8, ToRound: 9, Mode: 1, TurnSpent: 11, TurnTicks: 12, TurnConflicts: 13,
		},
		Shortened: *formulas.Clauses{{6, 2}}.Formula(),
		Vars:      []cnf.Var{6, 1, 3},
		Phases:    []worker.Phases{{Saved: 1, Best: -1}, {Saved: -1, Target: 1}, {Saved: 1, Target: 1, Best: 1}},
		Scores:    []worker.Scores{{Kind: "vmtf", Values: []float64{1<<32 - 1, 0, 7}}, {Kind: "vsids", Values: []float64{0x1p-800, 19.5, 0}}},
	}
	snapshot.AddLearnt(new(mem.Ledger), []cnf.Lit{-3}, worker.Rating{})
	snapshot.AddLearnt(new(mem.Ledger), []cnf.Lit{1, 2, -6}, worker.Rating{Glue: 2, Life: 31, Vivified: true})
	return &State{
		Input:      FingerprintOf(formulas.Clauses{{1, 2, -4}, {3, 5}}.Formula()),
		Generation: simplify.Restore(formulas.Clauses{{1, -6}, {6, 2, 3}}.Formula(), extension, 5, 8),
		Snapshots:  []*worker.Snapshot{snapshot},
	}
}

func encoded(t testing.TB, s *State) []byte {
	var file bytes.Buffer
	if err := s.write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func decoded(file []byte) (*State, error) {
	return read(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))), sample().Input, nil)
}

func TestAStateComesBackWhole(t *testing.T) {
	if got, err := decoded(encoded(t, sample())); err != nil || !reflect.DeepEqual(got, sample()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFormat1Opens(t *testing.T) {
	if got, err := Load("testdata/format1", sample().Input, nil); err != nil || !reflect.DeepEqual(got, sample()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestClausesOverLaterVariablesAndUnusedImportsAreLeftOut(t *testing.T) {
	s := sample()
	n := s.Snapshots[0]
	n.AddLearnt(new(mem.Ledger), []cnf.Lit{1, -7}, worker.Rating{})
	n.AddLearnt(new(mem.Ledger), []cnf.Lit{1, 2, 3}, worker.Rating{UnusedImport: true})
	if n.Shortened.Add(7) != nil {
		t.Fatal("cannot add the clauses")
	}
	if got, err := decoded(encoded(t, s)); err != nil || !reflect.DeepEqual(got, sample()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestEveryDamageIsNoticed(t *testing.T) {
	whole := encoded(t, sample())
	for i := range whole {
		flipped := slices.Clone(whole)
		flipped[i] ^= 1 << (i % 8)
		for _, file := range [][]byte{flipped, whole[:i], slices.Concat(whole, whole[i:i+1])} {
			if _, err := decoded(file); err == nil || errors.Is(err, ErrOtherFormula) {
				t.Fatalf("at byte %d: got %v", i, err)
			}
		}
	}
}

func TestFingerprintsTellFormulasApart(t *testing.T) {
	seen := map[Fingerprint]bool{}
	for _, clauses := range []formulas.Clauses{{}, {{}}, {{1, 2}}, {{1}, {2}}, {{2}, {1}}, {{1, -2}}, {{1, 2}, {}}} {
		sum := FingerprintOf(clauses.Formula())
		if seen[sum] {
			t.Errorf("%v has another's", clauses)
		}
		seen[sum] = true
	}
}

func FuzzBody(f *testing.F) {
	var body bytes.Buffer
	if err := sample().encode(&body); err != nil {
		f.Fatal(err)
	}
	f.Add(body.Bytes())
	f.Fuzz(func(t *testing.T, body []byte) {
		first, second := &State{Vars: cnf.MaxVar}, &State{Vars: cnf.MaxVar}
		if first.decode(bytes.NewReader(body), nil) != nil {
			return
		}
		var again bytes.Buffer
		if first.encode(&again) != nil || second.decode(&again, nil) != nil || !reflect.DeepEqual(first, second) {
			t.Errorf("%+v comes back as %+v", first, second)
		}
	})
}
