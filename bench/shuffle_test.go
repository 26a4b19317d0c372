//go:build linux

package bench

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func parsed(t *testing.T, text string) *cnf.Formula {
	t.Helper()
	f, err := cnf.Read(t.Context(), strings.NewReader(text), cnf.ReadOptions{Strict: true})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func shuffled(t *testing.T, f *cnf.Formula, seed int) string {
	t.Helper()
	var text strings.Builder
	if err := writeShuffled(t.Context(), &text, f, seed); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// Records of shuffled runs name only a seed, so these never change.
func TestACopyIsTheSameInEveryRelease(t *testing.T) {
	if random := splitMix(0); random.next() != 0xe220a8397b1dcdaf || random.next() != 0x6e789e6aa1b965f4 {
		t.Error("the generator is not SplitMix64")
	}
	f := parsed(t, "p cnf 1000000000 4\n1 2 3 0\n-1 999999999 0\n0\n2 2 -3 5 0\n")
	for seed, want := range []string{
		"p cnf 1000000000 4\n999999999 3 -5 0\n0\n-999999999 2 0\n-5 -1 -5 -3 0\n",
		"p cnf 1000000000 4\n-3 -2 -1 0\n0\n5 3 0\n999999999 2 -1 -1 0\n",
	} {
		if got := shuffled(t, f, seed); got != want {
			t.Errorf("seed %d: got %q", seed, got)
		}
	}
	withXOR := shuffled(t, parsed(t, "p cnf 8 2\nx1 -2 3 4 5 6 7 8 0\n1 2 0\n"), 0)
	if got := fmt.Sprintf("%.8x", sha256.Sum256([]byte(withXOR))); got != "89f340c1c92d4c31" {
		t.Errorf("the copy of an XOR has the hash %s", got)
	}
}

func countModels(f *cnf.Formula) (count int) {
	for row := range 1 << f.Vars() {
		m := cnf.NewModel(f.Vars())
		for v := range f.Vars() {
			m.Set(cnf.Lit(v+1) * cnf.Lit(2*(row>>v&1)-1))
		}
		if f.Check(m) == nil {
			count++
		}
	}
	return count
}

func TestACopyHasAsManyModels(t *testing.T) {
	for seed := range 100 {
		f := formulas.Uniform(formulas.Source(seed), 8, 3, 5+seed/3).Formula()
		if seed%10 == 0 {
			f = parsed(t, "p cnf 9 3\nx1 -2 3 4 5 6 7 0\nx 1 8 0\n-1 2 0\n")
		}
		text := shuffled(t, f, seed)
		other := parsed(t, text)
		if other.Vars() != f.Vars() || other.Literals() != f.Literals() || countModels(other) != countModels(f) || text == shuffled(t, f, seed+1) {
			t.Fatalf("seed %d gave\n%s", seed, text)
		}
	}
}

const (
	unitsText = "p cnf 12 12\n1 0 2 0 3 0 4 0 5 0 6 0 7 0 8 0 9 0 10 0 11 0 12 0\n"
	// unitsScript solves a copy of it.
	unitsScript = `echo "s SATISFIABLE"; echo v $(sed 1d "$1" | cut -d' ' -f1) 0; exit 10`
)

func TestAllGetOneCopyForEachSeedAndAreCheckedAgainstIt(t *testing.T) {
	log := filepath.Join(t.TempDir(), "log")
	wide := mock("wide", `ls "$(dirname "$1")" | grep -c cnf >>`+log+"; "+unitsScript)
	wide.Cores = 2
	e := experimentOn(t, unitsText, wide, mock("original", `echo "s SATISFIABLE"; echo v 1 2 3 4 5 6 7 8 9 10 11 12 0; exit 10`))
	e.Shuffle, e.Seeds, e.Cores = true, 3, 2
	mustRun(t, e)
	e.Contenders, e.Seeds = append(e.Contenders, mock("late", unitsScript)), 8
	records := mustRun(t, e)
	for _, r := range records {
		want := fmt.Sprintf("%x", sha256.Sum256([]byte(shuffled(t, parsed(t, unitsText), r.Seed))))
		if isWrong := r.Contender.Name == "original"; r.CopySHA256 != want || r.Format != 2 || r.Checked == isWrong || (r.Outcome == wrong) != isWrong {
			t.Errorf("got %+v", r)
		}
	}
	isMany := func(word string) bool { n, _ := strconv.Atoi(word); return n < 1 || n > e.Cores+1 }
	if copies := words(log); len(records) != 24 || len(copies) != 8 || slices.ContainsFunc(copies, isMany) {
		t.Errorf("%d records, and these numbers of copies at a time: %v", len(records), copies)
	}
	if left, _ := os.ReadDir(e.Dir); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}

func TestATaskMakesTheSameCopy(t *testing.T) {
	e := experimentOn(t, unitsText, mock("mock", unitsScript))
	e.Shuffle, e.Seeds = true, 2
	plan, scratch := submitted(t, e, 2), t.TempDir()
	t.Setenv("TMPDIR", scratch)
	if b, err := readBatch(plan); err != nil || b.Format != 2 {
		t.Errorf("got %+v, %v", b, err)
	}
	unshuffled := e
	unshuffled.Shuffle = false
	if err := Run(t.Context(), unshuffled); err == nil || !strings.Contains(err.Error(), "holds shuffled runs") {
		t.Errorf("beside a shuffled plan: %v", err)
	}
	if err := RunTask(t.Context(), plan, 1); err != nil {
		t.Fatal(err)
	}
	want := fmt.Sprintf("%x", sha256.Sum256([]byte(shuffled(t, parsed(t, unitsText), 1))))
	if records := mustRun(t, e); len(records) != 2 || records[0].CopySHA256 != want || !records[0].Checked {
		t.Errorf("got %+v", records)
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("the task has left %v", left)
	}
}

func TestShuffledRunsMeetNoOthers(t *testing.T) {
	plain := experimentOn(t, satisfiableText, mock("mock", "exit 10"))
	if r := mustRun(t, plain)[0]; r.Format != 1 {
		t.Errorf("a run that is not shuffled has format %d", r.Format)
	}
	e := plain
	e.Shuffle = true
	_, errSubmit := Submit(t.Context(), e, Slurm{DryRun: new(strings.Builder)})
	for _, err := range []error{Run(t.Context(), e), errSubmit} {
		if err == nil || !strings.Contains(err.Error(), "were not shuffled") {
			t.Errorf("got %v", err)
		}
	}
	e.Dir = t.TempDir()
	mustRun(t, e)
	if err := os.Rename(filepath.Join(e.Dir, "records.jsonl"), filepath.Join(plain.Dir, "merged.jsonl")); err != nil {
		t.Fatal(err)
	}
	if _, err := Compare(plain.Dir, ReportOptions{}); err == nil || !strings.Contains(err.Error(), "both shuffled runs and others") {
		t.Errorf("got %v", err)
	}
}

func TestABadCopyStopsTheExperiment(t *testing.T) {
	for want, e := range map[string]Experiment{
		"incremental formula": experimentOn(t, "p inccnf\n1 0\na 1 0\n", mock("mock", "exit 10")),
		"has changed":         experimentOn(t, unitsText, mock("scribbler", `echo 0 >>"$1"; exit 20`)),
	} {
		e.Shuffle = true
		err := Run(t.Context(), e)
		if records, _ := readRecords(e.Dir); err == nil || !strings.Contains(err.Error(), want) || len(records) > 0 {
			t.Errorf("got %v and %d records, want %q", err, len(records), want)
		}
	}
}
