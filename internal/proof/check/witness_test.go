package check_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/psat/psat/internal/proof/check"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestEveryModelIsChecked(t *testing.T) {
	const second = "model 2 does not satisfy clause 1, (1 2)"
	for witness, want := range map[string]string{
		"s SATISFIABLE\nv 1 -2 3 0\nv -1 2 3 0\ns SOLUTIONS 2\n":               "model",
		"s SATISFIABLE\nv 1 -2 3 0\ns UNSATISFIABLE\n":                         "model",
		"s SATISFIABLE\nv 1 -2 3 0\nv -1 -2 -3 0\ns SOLUTIONS 2\n":             second,
		"s SATISFIABLE\nv 1 -2 3 0\ns SATISFIABLE\nv -1 -2\nv -3":              second,
		"v 1 -2 3 0 -1 -2 -3 0\n":                                              second,
		"SAT\n1 -2 3 0\n-1 -2 -3 0\n":                                          second,
		`{"model":[1,-2,3]}` + "\n" + `{"model":[-1,-2,-3]}`:                   second,
		`{"model":[1,-2]}{"workers":[{"model":[-1]}],"a":"model","models":1}x`: "model",
		`{"model":[1,"2"]}`:                                                    `cannot read the JSON: expected a literal, found ""`,
		`{"model":null}`:                                                       "this is neither a proof nor a solver's output with a model",
	} {
		if got := outcome(t, formulas.Clauses{{1, 2}, {-2, 3}}, witness, check.Options{}); got != want {
			t.Errorf("%q: got %q, want %q", witness, got, want)
		}
	}
}

func TestChatterIsNoModel(t *testing.T) {
	for _, model := range []string{"s SATISFIABLE\nv 1 2 3 0\n", "SATISFIABLE\nv 1 2 3 0\n", "SAT\n1 2 3 0\n", "v 1 2\nSAT time 3\nv 3 0\n"} {
		for _, chatter := range []string{
			"v 0", "v ", "v", "0", "v done", "SAT", "SAT solving took 3 s", "SAT 1 time", "0.01 seconds", "12 conflicts", "-----", "7 0 restarts", "1 -1 tie",
		} {
			clauses, witness := formulas.Clauses{{1, 2}, {-2, 3}}, model+chatter
			if got := outcome(t, clauses, witness, check.Options{}); got != "model" {
				t.Errorf("%q: got %q", witness, got)
			}
			if m, err := check.ReadModel(strings.NewReader(witness), 3, nil); err != nil || !m.Holds(3) {
				t.Errorf("%q: got %v, %v", witness, m, err)
			}
			for _, next := range []string{"\nv -1 -2 0", "\nSAT\n-1 -2 0"} {
				if got := outcome(t, clauses, witness+next, check.Options{}); !strings.HasPrefix(got, "model 2 does not satisfy") {
					t.Errorf("%q: got %q", witness+next, got)
				}
			}
		}
	}
}

func TestAWitnessIsKnownForWhatItIs(t *testing.T) {
	satisfiable, square := formulas.Clauses{{1, 2}, {-2, 3}}, formulas.Clauses{{1, 99}, {-1, 99}, {1, -99}, {-1, -99}}
	for _, c := range []struct {
		clauses       formulas.Clauses
		witness, want string
	}{
		{satisfiable, "1 -2 3 0\n", "model"},
		{satisfiable, "c found\r\n1\r\n-2", "model"},
		{satisfiable, "-1 -2 3 0\n", "as a model: the model does not satisfy clause 1, (1 2); as a proof: the proof ends without"},
		{square, "99 0\n", "text DRAT proof"},
		{square, "a\xc6\x01\x02\x00a\x02\x00", "binary DRAT proof"},
		{square, "c nothing\n", "the witness is empty"},
		{square, "o 1 1 99 0\no 2 -1 99 0\n", "this is a proof in FRAT"},
		{square, "o\x01\x02\xc6\x01\x00o\x02\x03\xc6\x01\x00", "this is a proof in FRAT"},
		{square, "pseudo-Boolean proof version 2.0\nf 4\n", "this is a proof in VeriPB's format"},
	} {
		if got := outcome(t, c.clauses, c.witness, check.Options{}); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %q, want %q", c.witness, got, c.want)
		}
	}
}

// endless repeats a text for ever.
type endless string

func (e endless) Read(p []byte) (n int, err error) {
	for len(p)-n >= len(e) {
		n += copy(p[n:], e)
	}
	return n + copy(p[n:], strings.Repeat(string(e[len(e)-1]), len(p)-n)), nil
}

func TestAnEndlessStepIsRefused(t *testing.T) {
	for start, repeated := range map[string]endless{"": "1 ", "a": "\x02", "d\x02": "\x02", "v": " 1", `{"a":"`: "x", `{"a":`: "["} {
		for _, memory := range []int64{0, 8 << 20} {
			_, err := check.Witness(t.Context(), textbook.Formula(), io.MultiReader(strings.NewReader(start), repeated), check.Options{Memory: memory})
			if _, rejected := errors.AsType[*check.RejectionError](err); !rejected && !errors.Is(err, check.ErrMemory) {
				t.Errorf("%q in %d bytes: %v", start, memory, err)
			}
		}
	}
}
