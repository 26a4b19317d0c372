package bench

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

// counted gives each record its conflicts, twice the decisions and ten times the propagations.
func counted(records []*record, conflicts ...int64) []*record {
	for i, n := range conflicts {
		records[i].Counters = &counters{Conflicts: n, Decisions: 2 * n, Propagations: 10 * n}
	}
	return records
}

func TestRankingByCPUTimeAndByConflicts(t *testing.T) {
	wide, narrow := counted(timed("wide", 1, 2), 5000, 7000), counted(timed("narrow", 3, 10), 1000, 4000)
	for i, r := range wide {
		r.CPUSeconds, r.Limits.Cores, narrow[i].CPUSeconds = 4*r.Seconds, 4, narrow[i].Seconds+0.5
	}
	expectRows(t, mustCompare(t, ReportOptions{By: CPUTime}, wide, narrow).summary(),
		"wide|2|1|1|1|6.00|", "narrow|1|1|0|0|41.75|1 timeout", "virtual best|2|1|1||5.75|")
	r := mustCompare(t, ReportOptions{By: Conflicts}, wide, narrow, timed("peer", 1, 1))
	expectRows(t, r.summary(), "wide|2|1|1|1|6.00|", "narrow|1|1|0|0|7.50|1 timeout", "virtual best|2|1|1||4.00|")
	if !slices.Contains(r.notes, "peer is left out: it counts no conflicts") {
		t.Errorf("got %q", r.notes)
	}
	for _, opts := range []ReportOptions{{By: "luck"}, {By: CPUTime, Ticks: true}} {
		if _, err := compare(wide, opts); err == nil || !strings.Contains(err.Error(), string(opts.By)) {
			t.Errorf("%+v: got %v", opts, err)
		}
	}
}

func TestAnswersApartAndCountersOfFinishedRuns(t *testing.T) {
	r := mustCompare(t, ReportOptions{},
		counted(timed("a", 0.9, 0.9, 3.9, 8.9, 10), 1000, 2000, 3000, 9000, 9600),
		counted(timed("b", 1.9, 1.9, 7.9, 10, 10), 10, 20, 30, 40, 217),
		counted(timed("none", 10, 10, 10, 10, 10), 100, 100, 100, 100, 100))
	sheets := r.subsetSheets()
	if len(sheets) != 3 || sheets[0].Title != "all instances: 5; the counters are means over the 3 that all solved" {
		t.Fatalf("got %+v", sheets)
	}
	expectRows(t, sheets[1].sheet, "a|2|2.40|1.900|2,000|4,000|20,000|833", "b|2|4.90|3.900|20|40|200|4", "none|0|20.00|20.000||||10")
	expectRows(t, sheets[2].sheet, "a|2|4.90|2.900|2,000|4,000|20,000|1,122", "b|1|10.95|6.240|20|40|200|5", "none|0|20.00|20.000||||10")
	full := r.fullSummary()
	for title, want := range map[string]string{"PAR-2": "6.92", "conflicts": "2000", "counted instances": "3", "SAT geometric mean": "1.900", "UNSAT PAR-2": "4.90"} {
		if got := full.Rows[0][slices.Index(full.Header, title)]; got != want {
			t.Errorf("summary.csv has %s under %s", got, title)
		}
	}
}

func TestTheGeometricMeansIntervalIsStudents(t *testing.T) {
	for freedom, want := range map[float64]float64{4: 2.7764, 5: 2.5706, 10: 2.2281, 30: 2.0423, 1000: 1.9623} {
		if got := student(freedom); math.Abs(got-want) > 0.001 {
			t.Errorf("%v degrees of freedom: got %v", freedom, got)
		}
	}
	covered := 0
	const trials = 2000
	for seed := range trials {
		rng, logs := formulas.Source(seed), make([]float64, 5+seed%10)
		for i := range logs {
			logs[i] = math.Log(3) + 2*rng.NormFloat64()
		}
		if e := geometricMean(logs); e.low < 3 && 3 < e.high {
			covered++
		}
	}
	if share := float64(covered) / trials; share < 0.935 || share > 0.965 {
		t.Errorf("%v of the intervals hold the true mean", share)
	}
	// The ratios are 1/4, 1/2, 1/2, 1/2 and 1: their binary logarithms have the mean -1 and the variance 1/2.
	r := mustCompare(t, ReportOptions{}, timed("a", 0.9, 0.9, 0.9, 0.9, 0.9, 10), timed("b", 3.9, 1.9, 1.9, 1.9, 0.9, 10))
	if got := r.pairs[0].geometric.cells(2); !slices.Equal(got, []string{"0.50", "0.27", "0.92"}) {
		t.Errorf("got %v", got)
	}
}

// swept is timed for psat with the settings in the name.
func swept(name string, seconds ...float64) []*record {
	records := timed(name, seconds...)
	for _, r := range records {
		r.Contender.Command = "psat --set=" + strings.ReplaceAll(name, "/", " --set=")
	}
	return records
}

func TestASweepIsFoundInTheRecords(t *testing.T) {
	rebuilt := slices.Concat(swept("jw/x=10", 1), swept("jw/x=9", 1))
	for _, r := range rebuilt {
		r.Contender.Binary = "new"
	}
	r := mustCompare(t, ReportOptions{},
		swept("jw/x=10", 1), swept("jw/x=9", 2), rebuilt, swept("x=1/y=1", 3), swept("x=2/y=1", 4), swept("x=1/y=2", 5),
		swept("fixed=3", 1), timed("name=1", 1), timed("name=2", 1))
	expectRows(t, sweepSheet(r.sweeps),
		"x|9|as jw/x=9#1|jw/x=9#1|2.00|2.000||", "x|10|as jw/x=9#1|jw/x=10#1|1.00|1.000||",
		"x|9|as jw/x=9#2|jw/x=9#2|1.00|1.000||", "x|10|as jw/x=9#2|jw/x=10#2|1.00|1.000||",
		"x|1|y=1|x=1/y=1|3.00|3.000||", "x|2|y=1|x=2/y=1|4.00|4.000||",
		"y|1|x=1|x=1/y=1|3.00|3.000||", "y|2|x=1|x=1/y=2|5.00|5.000||")
}

func TestASweepsIntervalsArePaired(t *testing.T) {
	// With the shift, the second always takes twice as long.
	r := mustCompare(t, ReportOptions{}, swept("x=1", 0.15, 0.4, 0.9, 1.9, 3.9), swept("x=2", 0.4, 0.9, 1.9, 3.9, 7.9))
	expectRows(t, sweepSheet(r.sweeps), "x|1||x=1|1.45|0.900|0.900|0.900", "x|2||x=2|3.00|1.900|1.900|1.900")
	var text strings.Builder
	if err := r.WriteText(&text); err != nil || !strings.Contains(text.String(), "\n  1  0.900           |   o ") {
		t.Errorf("got %v:\n%s", err, &text)
	}
}

func TestOnlyAnEarlierReportsFilesAreRemoved(t *testing.T) {
	dir := t.TempDir()
	r := mustCompare(t, ReportOptions{}, swept("x=1", 1), swept("x=2", 2))
	list := func() string {
		if err := r.WriteFiles(dir); err != nil {
			t.Fatal(err)
		}
		found, _ := filepath.Glob(filepath.Join(dir, "s[cw]*"))
		return strings.ReplaceAll(fmt.Sprint(found), dir+string(filepath.Separator), "")
	}
	withSweep := list()
	r = mustCompare(t, ReportOptions{}, timed("a", 1))
	without := list()
	if err := os.WriteFile(filepath.Join(dir, "sweep.csv"), []byte("mine\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if own := list(); withSweep != "[scatter.svg sweep.csv sweep.svg]" || without != "[]" || own != "[sweep.csv]" {
		t.Errorf("got %s, then %s, then %s", withSweep, without, own)
	}
}

func TestThePageShowsNoPenaltyAsATime(t *testing.T) {
	second, third := timed("a", 10, 3, 10), timed("a", 10, 5, 10)
	for i := range second {
		second[i].Seed, third[i].Seed = 1, 2
	}
	third[2].Outcome = crashed
	var page strings.Builder
	r := mustCompare(t, ReportOptions{}, timed("a", 10, 10, 1), second, third)
	if err := r.writePage(&page, r.cactus()); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`["timeout"]`, `["4.000, 1 of 3 timeout"]`, `["1.000, 1 of 3 timeout, 1 of 3 crash"]`} {
		if !strings.Contains(page.String(), `"results":`+want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}
