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
)

// sample is also what testdata/format1 holds.
func sample() *State {
	extension := new(simplify.Extension)
	extension.Push([]cnf.Lit{-4, 1, 2})
	extension.Push([]cnf.Lit{4})
	return &State{
		Input:      FingerprintOf(formulas.Clauses{{1, 2, -4}, {3, 5}}.Formula()),
		Generation: simplify.Restore(formulas.Clauses{{1, -6}, {6, 2, 3}}.Formula(), extension, 5, 8),
		Notes: []*Notes{{
			Heuristic: "default", Schedule: Schedule{1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 11, 12, 13},
			Learnt: *formulas.Clauses{{-3}, {1, 2, -6}}.Formula(), Ratings: []Rating{{}, {2, 31, true}},
			Shortened: *formulas.Clauses{{6, 2}}.Formula(),
			Vars:      []cnf.Var{6, 1, 3}, Phases: []Phases{{1, 0, -1}, {-1, 1, 0}, {1, 1, 1}},
			Scores: []Scores{{"vmtf", []float64{1<<32 - 1, 0, 7}}, {"vsids", []float64{0x1p-800, 19.5, 0}}},
		}},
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

func TestClausesOverLaterVariablesAreLeftOut(t *testing.T) {
	s := sample()
	n := s.Notes[0]
	n.Ratings = append(n.Ratings, Rating{})
	if n.Learnt.Add(1, -7) != nil || n.Shortened.Add(7) != nil {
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
