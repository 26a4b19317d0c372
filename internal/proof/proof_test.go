package proof_test

import (
	"bufio"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/sys/mem"
)

// Property tests repeat, unless -rapid.seed says otherwise.
var _ = flag.Set("rapid.seed", "1")

// The bytes are those of the example in drat-trim's description of the format.
func TestBinaryEncoding(t *testing.T) {
	got := proof.Binary.AppendLemma(proof.Binary.AppendDeletion(nil, []cnf.Lit{-63, -8193}), []cnf.Lit{129, -8191})
	if want := "\x64\x7f\x83\x80\x01\x00\x61\x82\x02\xff\x7f\x00"; string(got) != want {
		t.Errorf("got % x, want % x", got, want)
	}
}

func TestStepsReadBackAndTheirFormatIsDetected(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		format := proof.Format{Hinted: rapid.Bool().Draw(t, "hinted"), Encoding: proof.Encoding(rapid.Bool().Draw(t, "text"))}
		clauses := rapid.IntRange(1, 300).Draw(t, "clauses")
		literals := rapid.SliceOf(rapid.Custom(func(t *rapid.T) cnf.Lit {
			return cnf.Lit(rapid.Int32Range(-int32(cnf.MaxVar), int32(cnf.MaxVar)).Filter(func(l int32) bool { return l != 0 }).Draw(t, "literal"))
		}))
		var data []byte
		var want []string
		e, id := format.Encoding, proof.ID(clauses)
		for left := rapid.IntRange(0, 8).Draw(t, "steps"); left >= 0; left-- {
			var step proof.Step
			if left > 0 { // the last is the empty clause
				step = proof.Step{Delete: rapid.Bool().Draw(t, "delete"), Clause: literals.Draw(t, "clause")}
			}
			for _, hint := range rapid.SliceOfN(rapid.Int64Range(1, int64(id)), 1, 5).Draw(t, "hints") {
				step.Hints = append(step.Hints, proof.ID(hint))
			}
			switch {
			case format.Hinted && step.Delete:
				data, step.Clause = e.AppendDeletedIDs(data, id, step.Hints), nil
			case format.Hinted:
				id++
				data = e.AppendHinted(data, id, step.Clause, step.Hints)
			case step.Delete:
				data, step.Hints = e.AppendDeletion(data, step.Clause), nil
			default:
				data, step.Hints = e.AppendLemma(data, step.Clause), nil
			}
			want = append(want, fmt.Sprint(step.Delete, step.Clause, step.Hints))
		}
		if got := detect(data, clauses); got != format {
			t.Fatalf("%q: detected %v, want %v", data, got, format)
		}
		var got []string
		r := proof.NewReader(iotest.OneByteReader(bytes.NewReader(data)), format)
		for step, err := r.Next(); err == nil; step, err = r.Next() {
			got = append(got, fmt.Sprint(step.Delete, step.Clause, step.Hints))
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func detect(data []byte, clauses int) proof.Format {
	input := bufio.NewReaderSize(bytes.NewReader(data), proof.HeadSize)
	format, _ := proof.Detect(input, proof.Encoding(!proof.IsBinary(data)), clauses, new(mem.Ledger))
	return format
}

func TestDetectionLooksPastLeadingDeletions(t *testing.T) {
	for _, deletions := range []int{1, proof.HeadSize} {
		for rest, hinted := range map[string]bool{"": false, "a\x00": false, "ab\x00a\x00": false, "ab\x03\x00a\x00": false, "a\x0a\x00\x02\x04\x00": true} {
			if got := detect([]byte(strings.Repeat("d\x06\x00", deletions)+rest), 4); got.Hinted != hinted {
				t.Errorf("%d deletions, then %q: %v", deletions, rest, got)
			}
		}
	}
}

func TestDetectionHoldsWhereverTheHeadEnds(t *testing.T) {
	const step = "15 -1 2 0 1 12 0\n"
	for shift := range len(step) {
		if got := detect([]byte(strings.Repeat(" ", shift)+strings.Repeat(step, proof.HeadSize/8)), 4); !got.Hinted {
			t.Errorf("shifted by %d: %v", shift, got)
		}
	}
	if got := detect([]byte("5 0 1 2 0"), 4); !got.Hinted {
		t.Errorf("without a last line end: %v", got)
	}
}

func firstError(data string, format proof.Format) error {
	for r := proof.NewReader(strings.NewReader(data), format); ; {
		if _, err := r.Next(); err != nil {
			return err
		}
	}
}

func TestSyntaxErrorsNameThePlace(t *testing.T) {
	for _, c := range []struct {
		encoding   proof.Encoding
		data, want string
	}{
		{proof.Text, "c x\r\n1 0\r\n2 x 0\n", `3: expected a number, found "x"`},
		{proof.Text, "1 0\r1.5 0\r", `2: expected a space after the number, found "."`},
		{proof.Text, "1 0\n2 3\n", "2: the proof is cut short inside a step"},
		{proof.Text, "4294967297 0\n", "1: literal 4294967297 is beyond the limit of 1073741824 variables"},
		{proof.Text, "18446744073709551617 0\n", "1: a number is too large"},
		{proof.Binary, "a\x02\x00x", `2: expected "a" or "d", found "x"`},
		{proof.Binary, "a\x02\x00a\x82", "2: the proof is cut short inside a step"},
		{proof.Binary, "a\x01\x00", "1: -0 is not a literal"},
		{proof.Binary, "a" + strings.Repeat("\xff", 12), "1: a number is too large"},
	} {
		err := firstError(c.data, proof.Format{Encoding: c.encoding})
		if syntax, ok := errors.AsType[*proof.SyntaxError](err); !ok || fmt.Sprintf("%d: %v", syntax.Place, syntax) != c.want {
			t.Errorf("%q: got %#v, want %s", c.data, err, c.want)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add("1 -2 0\nd 1 0\n0\n")
	f.Add("a\x0a\x02\x00\x04\x00d\x02\x00")
	f.Fuzz(func(t *testing.T, data string) {
		err := firstError(data, detect([]byte(data), 4))
		if _, ok := errors.AsType[*proof.SyntaxError](err); !ok && !errors.Is(err, io.EOF) {
			t.Fatal(err)
		}
	})
}

// merged returns the text that three workers write when they act as told.
func merged(t *testing.T, act func(a, b, c *proof.Stream)) string {
	t.Helper()
	var out strings.Builder
	w := proof.NewWriter(&out, proof.Text, 3, new(proof.Loans), nil)
	act(w.Stream(0), w.Stream(1), w.Stream(2))
	for id := 2; id >= 0; id-- {
		w.Stream(id).Close()
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(out.String(), " 0\n", ";")
}

func idle() {}

// An importer has the literals in another order, which tells its steps from the sender's.
var sent, copied = []cnf.Lit{1, 2}, []cnf.Lit{2, 1}

func TestALemmaFollowsTheClauseThatItBorrows(t *testing.T) {
	got := merged(t, func(a, b, _ *proof.Stream) {
		a.Add(sent)
		a.Send(sent)
		b.Exchange(func() { b.Borrow(copied) })
		b.Add(nil)
	})
	if want := "1 2;0\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestASharedClauseIsLoggedOnceAndDeletedByTheLastToHoldIt(t *testing.T) {
	got := merged(t, func(a, b, c *proof.Stream) {
		a.Add(sent)
		a.Send(sent)
		a.Exchange(idle)
		b.Exchange(func() { b.Borrow(copied) })
		c.Exchange(func() { c.Borrow(copied) })
		a.Delete(sent)
		a.Exchange(idle)
		a.Flush()
		b.Add([]cnf.Lit{3})
		b.Delete(copied)
		b.Add([]cnf.Lit{5})
		c.Add([]cnf.Lit{4})
		c.Delete(copied)
		c.Flush()
	})
	if want := "1 2;3;4;d 2 1;5;"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestADeletionWaitsForEveryWorkerThatMayStillImport(t *testing.T) {
	got := merged(t, func(a, b, c *proof.Stream) {
		a.Add(sent)
		b.Exchange(func() { // b has looked just before the clause is sent
			a.Send(sent)
			a.Delete(sent)
			a.Delete([]cnf.Lit{5, 6}) // which was not sent, and need not wait
			a.Exchange(idle)
		})
		for range 3 {
			c.Exchange(idle)
			a.Exchange(idle)
		}
		a.Flush()
		b.Exchange(func() { b.AddCopy(copied[:1]) })
		a.Exchange(idle)
		a.Add([]cnf.Lit{3})
		a.Flush()
	})
	if want := "1 2;d 5 6;2;d 1 2;3;"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestADeletionDoesNotWaitForAWorkerThatHasEnded(t *testing.T) {
	got := merged(t, func(a, b, c *proof.Stream) {
		b.Close()
		c.Close()
		a.Send(sent)
		a.Delete(sent)
		a.Exchange(idle)
		a.Exchange(idle)
	})
	if want := "d 1 2;"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDeletionsThatWaitStayWithinTheBudget(t *testing.T) {
	const limit, clauses = 1 << 18, 20_000
	budget := mem.Exactly(limit)
	got := merged(t, func(a, b, c *proof.Stream) {
		a.ChargeTo(budget)
		for l := range cnf.Lit(clauses) {
			a.Send([]cnf.Lit{l + 2, -1})
			a.Delete([]cnf.Lit{l + 2, -1})
			a.Exchange(idle)
		}
		if budget.Left() > limit/2 {
			t.Errorf("%d bytes are left", budget.Left())
		}
		b.Close()
		c.Close()
		for range 3 {
			a.Exchange(idle)
		}
		a.Delete(sent)
	})
	if deleted := strings.Count(got, "d"); deleted < 1000 || deleted > clauses/2 || !strings.HasSuffix(got, "d 1 2;") || budget.Left() != limit {
		t.Errorf("%d deletions, and %d bytes are left", deleted, budget.Left())
	}
}
