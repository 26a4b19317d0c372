//go:build linux

package bench

import (
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func reportOn(t *testing.T, e Experiment) string {
	t.Helper()
	var text strings.Builder
	report, err := Compare(e.Dir, ReportOptions{})
	if err != nil || report.WriteText(&text) != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestASuspendedRunIsMadeAgain(t *testing.T) {
	const suspend = `(sleep 1.5; kill -CONT $$) & kill -STOP $$; `
	mark := filepath.Join(t.TempDir(), "mark")
	once := experimentOn(t, satisfiableText, mock("once", `[ -e `+mark+` ] || { : >`+mark+`; `+suspend+` }; `+honestScript))
	var notices []string
	once.Time, once.Notice = time.Second, func(message string) { notices = append(notices, message) }
	if records := mustRun(t, once); len(records) != 1 || records[0].Outcome != solved || len(notices) == 0 || !strings.Contains(notices[0], "suspended") {
		t.Errorf("got %+v, and %q", records[0], notices)
	}
	always := experimentOn(t, satisfiableText, mock("always", strings.Replace(suspend, "1.5", "0.6", 1)+honestScript))
	if r := mustRun(t, always)[0]; !r.wasSuspended() || !strings.Contains(reportOn(t, always), "warning: 1 runs were suspended") {
		t.Errorf("got %+v", r)
	}
}

func TestTheReportWarnsOfRunsThatLackedACore(t *testing.T) {
	for _, c := range []struct {
		cores       int
		cpu, waited float64
		want        bool
	}{{1, 2.5, 0, true}, {1, 9.8, 0, false}, {4, 10, 30, true}, {4, 10, 0, false}, {2, 19, 100, false}} {
		r := &record{
			Contender: identity{Name: "s"}, Instance: instanceID{SHA256: "f"}, Outcome: timedOut, Limits: limits{Seconds: 10, Cores: c.cores},
			Seconds: 10, CPUSeconds: c.cpu, WaitedSeconds: c.waited,
		}
		report, err := compare([]*record{r}, ReportOptions{})
		if err != nil || strings.Contains(strings.Join(report.notes, ""), "much less CPU time") != c.want {
			t.Errorf("%+v: got %q, %v", c, report.notes, err)
		}
	}
}

func TestOnlyARerunReplacesAWrongRecord(t *testing.T) {
	mark := filepath.Join(t.TempDir(), "mark")
	e := experimentOn(t, satisfiableText, mock("s", `[ -e `+mark+` ] || { : >`+mark+`; echo "v 1 2 0"; exit 10; }; `+honestScript))
	for _, step := range []struct {
		rerun []string
		want  outcome
		lines int
	}{{nil, wrong, 1}, {nil, wrong, 1}, {[]string{"timeout", "crash"}, wrong, 1}, {[]string{"wrong"}, solved, 2}, {[]string{"wrong"}, solved, 2}} {
		e.Rerun = step.rerun
		records := mustRun(t, e)
		lines, _ := readLines(filepath.Join(e.Dir, "records.jsonl"))
		if len(records) != 1 || records[0].Outcome != step.want || len(lines)-1 != step.lines || strings.Contains(reportOn(t, e), "WRONG") != (step.want == wrong) {
			t.Fatalf("%+v: got %+v in %d lines", step, records[0], len(lines)-1)
		}
	}
	e.Rerun = []string{"rong"}
	if Run(t.Context(), e) == nil || !strings.Contains(reportOn(t, e), "1 runs were made again") {
		t.Error("a mistyped outcome was taken, or the report hides the rerun")
	}
}

func TestAnOutputWithVeryLongLinesIsRead(t *testing.T) {
	const filler = `yes ' 7' | head -n 3000000 | tr -d '\n'`
	for _, script := range []string{
		`printf c; ` + filler + `; echo; printf 'v 1 -2'; ` + filler + `; echo ' 0'; echo 's SATISFIABLE'`,
		`printf '{"status":"SATISFIABLE","model":[1,-2'; seq -f ,%.0f 3 700000 | tr -d '\n'; echo ']}'`,
	} {
		if r := mustRun(t, experimentOn(t, satisfiableText, mock("s", script)))[0]; r.Outcome != solved || !r.Checked {
			t.Errorf("%s: got %+v", script, r)
		}
	}
}

func TestASpreadsheetsTableIsRead(t *testing.T) {
	for _, text := range []string{
		"sep=;\nWeekly run;;\n;;\nfile;answer;note\na.cnf;UNSAT;\"first line\nsecond; line\"\nb.cnf;SAT;",
		"Status,,\nnote,name,result\n\"say \"\"no\"\"\n\n\",a.cnf,unsat\n5\" disk,b.cnf,sat",
		"sep=|\na.cnf|UNSAT\nb.cnf|SAT",
	} {
		if known, err := parseExpectations("f", strings.Split(text, "\n")); err != nil || len(known) != 2 || known["a.cnf"] != unsatisfiable || known["b.cnf"] != satisfiable {
			t.Errorf("%q: got %v, %v", text, known, err)
		}
	}
}
