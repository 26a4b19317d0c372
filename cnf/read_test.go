package cnf_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

// Property tests repeat, unless -rapid.seed says otherwise.
var _ = flag.Set("rapid.seed", "1")

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// read returns "variables clauses" and the warnings, or the error.
func read(text string, strict bool) (formula, warnings string, err error) {
	opts := cnf.ReadOptions{Name: "f", Strict: strict, Warn: func(w *cnf.ReadError) { warnings += w.Error() + ";" }}
	f, err := cnf.Read(context.Background(), strings.NewReader(text), opts)
	if err != nil {
		return "", warnings, err
	}
	return fmt.Sprint(f.Vars(), formulas.Of(f)), warnings, nil
}

func TestFormsWithOneMeaning(t *testing.T) {
	for name, text := range map[string]string{
		"plain":                 "p cnf 3 2\n1 -2 0\n3 0\n",
		"padding and tabs":      "  p\tcnf  3   2   \n\t1\t-2  0 \n3 0\n",
		"clauses across lines":  "p cnf 3 2\n1\n-2 0 3\n0",
		"blank lines":           "\n\np cnf 3 2\n\n1 -2 0\n \n3 0\n\n",
		"CRLF":                  "c x\r\np cnf 3 2\r\n1 -2 0\r\n3 0\r\n",
		"CR":                    "c x\rp cnf 3 2\r1 -2 0\r3 0\r",
		"byte-order mark":       "\xef\xbb\xbfp cnf 3 2\n1 -2 0\n3 0\n",
		"upper case":            "C x\nP CNF 3 2\n1 -2 0\n3 0\n",
		"plus and leading zero": "p cnf 3 2\n+1 -02 0\n+3 00\n",
		"comments anywhere":     "c p cnf 1 1\np cnf 3 2 c counts\n1\nc\xe9\x00\n-2 0 c 7 0\nc---\n3 0\nc end",
		"a long comment":        "c " + strings.Repeat("x", 1<<20) + " 5 0\np cnf 3 2\n1 -2 0\n3 0\n",
		"SATLIB's trailer":      "p cnf 3 2\n1 -2 0\n3 0\n%\n0\n\n",
		"Ctrl-Z":                "p cnf 3 2\r\n1 -2 0\r\n3 0\r\n\x1a",
	} {
		if got, warnings, err := read(text, true); got != "3 [[1 -2] [3]]" || warnings != "" {
			t.Errorf("%s: got %s, %q, %v", name, got, warnings, err)
		}
	}
}

func TestClausesAreKeptAsWritten(t *testing.T) {
	for text, want := range map[string]string{
		"p cnf 0 0":                           "0 []",
		"p cnf 5 1\n2 0\n":                    "5 [[2]]",
		"p cnf 1 2\n1 0\n0\n":                 "1 [[1] []]",
		"p cnf 2 2\n1 1 0\n2 -2 0\n":          "2 [[1 1] [2 -2]]",
		"p cnf 1073741824 1\n-1073741824 0\n": "1073741824 [[-1073741824]]",
	} {
		if got, _, err := read(text, true); got != want {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestWarningsWhichStrictMakesErrors(t *testing.T) {
	for _, c := range []struct{ text, formula, warning string }{
		{"1 -2 0\n", "2 [[1 -2]]", `f: no "p cnf" header; found 2 variables and 1 clauses`},
		{"p cnf 1 2\n1 0\n2 3 0\n", "3 [[1] [2 3]]", "f:3: the header declares 1 variables, but the clauses use 3"},
		{"p cnf 1 1\n1 0\n-1 0\n", "1 [[1] [-1]]", "f:3: the header declares 1 clauses, but there are 2"},
		{"p cnf 1 1\n1 0\n0\n1 0\n", "1 [[1] [] [1]]", "f:3: the header declares 1 clauses, but there are 3; line 3 has an empty clause, which no model satisfies: variables are numbered from 1, and 0 ends a clause"},
		{"p cnf 1 3\n1 0\n", "1 [[1]]", "f:1: the header declares 3 clauses, but there are only 1: the file may be cut short"},
		{"p cnf 1 1\n1 0\n0\n", "1 [[1]]", "f:3: a stray 0 follows the 1 declared clauses"},
		{"p cnf 2 2\n1 0\n-1 2\n", "2 [[1] [-1 2]]", "f:3: the last clause does not end in 0"},
	} {
		if got, warnings, err := read(c.text, false); got != c.formula || warnings != c.warning+";" {
			t.Errorf("%q: got %s, %q, %v", c.text, got, warnings, err)
		}
		if _, _, err := read(c.text, true); err == nil || err.Error() != c.warning {
			t.Errorf("%q, strict: got %v", c.text, err)
		}
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "f: no formula",
		"c only a comment\n":                "f: no formula",
		"p cnf 2 2\n1 2 0\n1 2.5 0\n":       `f:3: expected a literal, found "2.5"`,
		"p cnf 2 1\r\n\r\n1 - 2 0\r\n":      `f:3: expected a literal, found "-"`,
		"p cnf 2 1\r\r1 -0\r":               `f:3: expected a literal, found "-0"`,
		"p cnf 2 1\n1 \u22122 0\n":          `f:2: expected a literal, found "\u22122"`,
		"p cnf 1 1\n-4294967297 0\n":        "f:2: literal -4294967297 is beyond the limit of 1073741824 variables",
		"p cnf 1 1\n18446744073709551617 0": "f:2: literal 18446744073709551617 is beyond the limit",
		"p cnf 1073741825 1\n":              "f:1: the header declares 1073741825 variables, beyond the limit of 1073741824",
		"p cnf 1 99999999999999999999\n":    "f:1: the header declares 99999999999999999999 clauses, beyond the limit",
		"p cnf 3\n1 0\n":                    `f:1: the header "p cnf 3" is not`,
		"p cnf -3 1\n1 0\n":                 `f:1: the header "p cnf -3 1" is not`,
		"p cnf 1 1 1 0\n":                   `f:1: unexpected "1" in the header`,
		"p cnf 1 1\n1 0\np cnf 1 1\n":       "f:3: a second header",
		"1 0\np cnf 1 1\n":                  "f:2: the header comes after the first clause",
		"p cnf 3 5\n1 2 0\n-1 2":            "f:3: the input is cut short: it ends inside clause 2 of 5",
		"p cnf 2 3\n1 0\n1 2\n-1 -2 0\n":    "f:3: the clause does not end in 0",
		"1 2\n-1 2\n":                       "f:2: the last clause does not end in 0",
		"p cnf 1 2\n1 0\n% note\n-1 0\n":    `f:3: "note" follows the "%"`,
		"p wcnf 2 1 9\n9 1 0\n":             "f:1: this is weighted MaxSAT",
		"h 1 2 0\n":                         "f:1: this is weighted MaxSAT",
		"p cnf 2 1\na 1 0\n":                "f:2: this is a quantified formula (QBF",
		"p cnf 2 1\n1\nx1 2 0\n":            `f:3: an "x" line starts before`,
		"p cnf 2 2\n1 0\nx":                 "f:2: the input is cut short",
		"<!DOCTYPE html>":                   "f:1: this is a web page",
		"PK\x03\x04":                        "f: this is a zip file",
		strings.Repeat("0", 10_000) + "1 0": "f:1: expected a literal",
	} {
		if _, _, err := read(text, false); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

// Line ends and tokens fall on the boundaries of the reader's chunks.
func TestLineNumbersHoldAcrossChunks(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		for shift := range 12 {
			text := strings.Repeat(" ", shift) + "p cnf 123 5000" + end + strings.Repeat("-123 45 0"+end, 4000) + "?"
			if _, _, err := read(text, false); err == nil || !strings.HasPrefix(err.Error(), `f:4002: expected a literal, found "?"`) {
				t.Errorf("%q shifted by %d: %v", end, shift, err)
			}
		}
	}
}

func TestWriteThenReadInAnyLayout(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := formulas.Source(rapid.Int().Draw(t, "seed"))
		vars := rapid.IntRange(9, int(cnf.MaxVar)).Draw(t, "variables")
		f := formulas.Uniform(rng, vars, rng.IntN(9), rapid.IntRange(0, 3000).Draw(t, "clauses")).Formula()
		var written, respaced strings.Builder
		if err := cnf.Write(&written, f); err != nil {
			t.Fatal(err)
		}
		header, body, _ := strings.Cut(written.String(), "\n")
		gaps := []string{" ", "\n", "\r\n", "\t ", " c 1 0\n"}
		for _, c := range []byte(body) {
			if c <= ' ' && rng.IntN(10) == 0 {
				respaced.WriteString(gaps[rng.IntN(len(gaps))])
			} else {
				respaced.WriteByte(c)
			}
		}
		for _, text := range []string{written.String(), header + "\n" + respaced.String()} {
			if got, _, err := read(text, true); got != fmt.Sprint(f.Vars(), formulas.Of(f)) {
				t.Fatalf("read back differently: %v", err)
			}
		}
	})
}

func TestAFailedReadIsNeverAFormula(t *testing.T) {
	for _, text := range []string{"", "p cnf 1 1\n1 0\n", "p cnf 1 1\n1 0\n" + strings.Repeat("c\n", 1e5)} {
		input := io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrUnexpectedEOF))
		if _, err := cnf.Read(t.Context(), input, cnf.ReadOptions{}); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("after %d bytes: %v", len(text), err)
		}
	}
}

func TestCancellationEndsABlockedRead(t *testing.T) {
	blocked, feed := io.Pipe()
	defer feed.Close()
	cause := errors.New("enough")
	ctx, cancel := context.WithCancelCause(t.Context())
	go func() {
		_, _ = io.WriteString(feed, "p cnf 1 1\n1 0\n") // returns once it has been read
		cancel(cause)
	}()
	if _, err := cnf.Read(ctx, blocked, cnf.ReadOptions{}); !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
}

func TestMemoryLimit(t *testing.T) {
	for _, text := range []string{strings.Repeat("1 2 0\n", 1e6), strings.Repeat("1 ", 1e6)} {
		if _, err := cnf.Read(t.Context(), strings.NewReader(text), cnf.ReadOptions{Memory: 1 << 20}); !errors.Is(err, cnf.ErrMemory) {
			t.Errorf("got %v", err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"p cnf 2 2\n1 -2 0\n2 0\n", "c\r1 2 0\r%\r0", "p cnf 7 2\nx1 -2 3 4 5 6 7 0\n1 0\n", "p cnf 1 1\n1 0\n0\n", "\xff\xfe1\x00 \x000\x00", "p inccnf\nc ind 1 0\n1 0\na 1 0\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		formula, err := cnf.Read(t.Context(), strings.NewReader(text), cnf.ReadOptions{Memory: 1 << 26, Query: func(cnf.Query) {}, Show: func([]cnf.Var) {}})
		if err != nil {
			if _, ok := errors.AsType[*cnf.ReadError](err); !ok {
				t.Fatalf("not a ReadError: %v", err)
			}
			return
		}
		var written bytes.Buffer
		if err := cnf.Write(&written, formula); err != nil {
			t.Fatal(err)
		}
		if got, _, err := read(written.String(), true); got != fmt.Sprint(formula.Vars(), formulas.Of(formula)) {
			t.Fatalf("read back as %s, %v", got, err)
		}
	})
}
