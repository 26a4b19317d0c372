package check_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/proof/check"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// outcome returns the kind of a witness that passes, or else the error.
func outcome(t *testing.T, clauses formulas.Clauses, witness string, opts check.Options) string {
	t.Helper()
	verdict, err := check.Witness(t.Context(), clauses.Formula(), strings.NewReader(witness), opts)
	if err != nil {
		return err.Error()
	}
	return verdict.Kind
}

func TestModels(t *testing.T) {
	clauses := formulas.Clauses{{1, 2}, {-1, -3}}
	for witness, want := range map[string]string{
		"c log\ns SATISFIABLE\nv 1 -2\nv -3 0\nc 5 conflicts\n": "model",
		"\xef\xbb\xbfs SATISFIABLE\r\nv 1 -3 0\r\n":             "model",
		"v 1 -3 7":         "model",
		"SAT\n1 -2 -3 0\n": "model",
		`{"status":"SATISFIABLE","model":[1,-2,-3]}`:     "model",
		strings.Repeat("c log\n", 20_000) + "v 1 -3 0\n": "model",
		"s SATISFIABLE\nv 1 2 3 0\n":                     "the model does not satisfy clause 2, (-1 -3)",
		"s SATISFIABLE\nv 1 0\n":                         "the model does not satisfy clause 2, (-1 -3)",
		"s SATISFIABLE\nv 1 -3\nv -1 0\n":                "line 3: the model makes variable 1 both true and false",
		"s SATISFIABLE\nv 1 x 0\n":                       `line 2: expected a literal, found "x"`,
		"c log\ns UNSATISFIABLE\n":                       "line 2: the answer is unsatisfiable, which only a proof can show",
		"s SATISFIABLE\n":                                "this is neither a proof nor a solver's output with a model",
		"p cnf 3 2\n1 2 0\n-1 -3 0\n":                    "this is neither a proof nor a solver's output with a model",
		"":                                               "the witness is empty: it holds neither a model nor a step of a proof",
	} {
		if got := outcome(t, clauses, witness, check.Options{}); got != want {
			t.Errorf("%.50q: got %q, want %q", witness, got, want)
		}
	}
}

// The running example of the DRAT papers. Its first lemma is RAT, but not RUP.
var textbook = formulas.Clauses{
	{1, 2, -3}, {-1, -2, 3}, {2, 3, -4}, {-2, -3, 4}, {-1, -3, -4}, {1, 3, 4}, {-1, 2, 4}, {1, -2, -4},
}

func TestDRAT(t *testing.T) {
	for witness, want := range map[string]string{
		"-1 0\nd -1 2 4 0\n2 0\n0\n":             "text DRAT proof",
		"c note\r\n-1 -1 0\r\n3 -3 0\r\n2 0\r\n": "text DRAT proof",
		"-1 0\nd -1 0\nd 7 8 0\n2 0\n0\n":        "text DRAT proof",
		"-1 0\n5 6 0\n-5 -6 0\n2 0\n0\n":         "text DRAT proof",
		"a\x03\x00a\x04\x00a\x00":                "binary DRAT proof",
		"1 2 -3 0\nd 1 2 -3 0\n-1 0\n2 0\n0\n":   "text DRAT proof",
		"-1 0\n0\n":                              "line 2: the empty clause does not follow by unit propagation",
		"-1 0\nd 4 3 1 0\n2 0\n0\n":              "line 4: the empty clause does not follow by unit propagation",
		"-1 0\n2 0\n3":                           "line 3: the proof is cut short inside a step",
		"a\x03\x00":                              "the proof ends without reaching a contradiction",
		"5 0\n-5 0\n0\n":                         "line 2: the lemma (-5) does not follow, by unit propagation or as RAT",
	} {
		if got := outcome(t, textbook, witness, check.Options{}); got != want {
			t.Errorf("%q: got %q, want %q", witness, got, want)
		}
	}
}

// Each worker's definition is fine alone, and with variables of their own both
// are. With one number for two variables, a satisfiable formula would be refuted.
func TestTwoDefinitionsOfOneVariableAreRejected(t *testing.T) {
	clauses := formulas.Clauses{{1, 2}, {-1, -2}}
	const witness = "3 -1 0\n-3 1 0\n3 -2 0\n-3 2 0\n3 0\n0\n"
	if got := outcome(t, clauses, witness, check.Options{}); !strings.Contains(got, "does not follow, by unit propagation or as RAT") {
		t.Errorf("got %q", got)
	}
}

func TestLRAT(t *testing.T) {
	square := formulas.Clauses{{1, 2}, {1, -2}, {-1, 2}, {-1, -2}}
	const fine, last = "text LRAT proof", "\n9 0 5 3 4 0\n"
	for _, c := range []struct{ witness, want, strict string }{
		{"5 1 0 1 2 0\n5 d 1 2 0" + last, fine, fine},
		{"99999999999 1 0 1 2 0\n100000000000 0 99999999999 3 4 0\n", fine, fine},
		{"5 1 0 1 1 2 0" + last, fine, "line 1: lemma 5, (1): hint 1 is already satisfied"},
		{"5 1 0 1 2 3 0" + last, fine, "line 1: lemma 5, (1): hint 2 is false, but is not the last"},
		{"5 1 0 1 2 0\n10 2 0 5 3 0" + last, fine, "line 3: lemma 9, the empty clause: its number is not a new one"},
		{"5 1 0 1 2 0\n5 2 0 5 3 0" + last, "line 2: lemma 5, (2): its number is not a new one", ""},
		{"5 1 0 3 1 2 0" + last, "line 1: lemma 5, (1): hint 3 is neither unit nor false", ""},
		{"5 1 0 1 0" + last, "line 1: lemma 5, (1): its hints do not end in a conflict", ""},
		{"4 d 2 0\n5 1 0 1 2 0" + last, "line 2: lemma 5, (1): hint 2 is not a clause at this point", ""},
		{"5 1 0 1 2 0\n", "the proof ends without reaching a contradiction", ""},
		// RAT: every clause with the pivot's negation must be accounted for.
		{"5 1 0 -3 1 -4 2 0" + last, fine, fine},
		{"5 1 0 -3 1 0" + last, "line 1: lemma 5, (1): it has no hints for its resolvent with clause 4", ""},
		{"5 1 0 -3 1 -3 1 0" + last, "line 1: lemma 5, (1): it has no hints for its resolvent with clause 4", ""},
		{"5 1 0 -3 1 -2 2 0" + last, "line 1: lemma 5, (1): hint -2 is not a clause that resolves with it", ""},
		{"5 1 0 -3 1 -4 0" + last, "line 1: lemma 5, (1): the hints after -4 do not end in a conflict", ""},
	} {
		for strict, want := range map[bool]string{false: c.want, true: cmp.Or(c.strict, c.want)} {
			if got := outcome(t, square, c.witness, check.Options{Strict: strict}); got != want {
				t.Errorf("%q, strict %v: got %q, want %q", c.witness, strict, got, want)
			}
		}
	}
}

func TestTheEmptyClauseOrUnitsInTheInputNeedNoLemma(t *testing.T) {
	for _, clauses := range []formulas.Clauses{{{1}, {}}, {{1}, {-1}}, {{1, 1}, {2, -2}, {-1, 2, -1}, {-2, -2}}} {
		for _, witness := range []string{"", "0\n", "a\x00"} {
			trimmed(t, clauses, []byte(witness), 1)
		}
	}
}

// trimmed checks a DRAT proof, and then the LRAT and the core that come of it.
func trimmed(t *testing.T, clauses formulas.Clauses, drat []byte, jobs int) (lrat []byte) {
	t.Helper()
	f := clauses.Formula()
	verdict, err := check.Witness(t.Context(), f, bytes.NewReader(drat), check.Options{Jobs: jobs, Hints: true})
	if err != nil {
		t.Fatalf("%v, for %.500v with %.300q", err, fmt.Sprint(clauses), drat)
	}
	for _, e := range []proof.Encoding{proof.Binary, proof.Text} {
		var out bytes.Buffer
		if err := verdict.WriteLRAT(&out, f, e); err != nil {
			t.Fatal(err)
		}
		lrat = out.Bytes()
		if got, want := outcome(t, clauses, out.String(), check.Options{Strict: true}), fmt.Sprint(proof.Format{Hinted: true, Encoding: e}, " proof"); got != want {
			t.Fatalf("%s, for %.500v with %.300q, trimmed to %.300q", got, fmt.Sprint(clauses), drat, lrat)
		}
	}
	var core formulas.Clauses
	for _, i := range verdict.Core() {
		core = append(core, clauses[i])
	}
	if f.Vars() <= formulas.MaxBruteVars && core.BruteForce() != cnf.Unsatisfiable {
		t.Fatalf("the core %v of %v is satisfiable", core, clauses)
	}
	return lrat
}

func TestLimits(t *testing.T) {
	clauses := formulas.Pigeons(6)
	drat := refutation(t, clauses, 1, 0)
	if _, err := check.Witness(t.Context(), clauses.Formula(), bytes.NewReader(drat), check.Options{Memory: 1 << 14}); !errors.Is(err, check.ErrMemory) {
		t.Errorf("with little memory: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := check.Witness(ctx, clauses.Formula(), bytes.NewReader(drat), check.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func FuzzWitness(f *testing.F) {
	f.Add("-1 0\nd -1 2 4 0\n2 0\n0\n")
	f.Add("8 -1 0 -1 5 7 -6 2 7 0\n9 2 0 8 1 6 3 0\n10 0 8 9 6 4 0\n")
	f.Add("s SATISFIABLE\nv -1 2 -3 4 0\n")
	satisfiable := textbook[:7].Formula()
	f.Fuzz(func(t *testing.T, witness string) {
		verdict, err := check.Witness(t.Context(), satisfiable, strings.NewReader(witness), check.Options{Memory: 1 << 26})
		if err == nil && verdict.Status != cnf.Satisfiable {
			t.Fatal("a satisfiable formula was refuted")
		}
	})
}
