//go:build linux

package bench

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/psat/psat/internal/sys/durable"
	outputs "github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/internal/sys/stop"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	satisfiableText   = "p cnf 2 2\n1 0\n-2 0\n"
	unsatisfiableText = "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n"
	honestScript      = `echo "s SATISFIABLE"; echo "v 1"; echo "v -2 0"; exit 10`
)

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	os.Remove(path)
	file, err := (&outputs.Set{Watch: stop.New()}).Create(outputs.Kind{Formula: true}, path)
	if err == nil {
		err = file.Fill(durable.Bytes([]byte(text)))
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// mock is a solver whose script gets the instance as $1, and a proof as $2.
func mock(name, script string) Contender {
	return Contender{Name: name, Command: []string{"sh", "-c", script, "mock"}}
}

func experimentOn(t *testing.T, text string, contenders ...Contender) Experiment {
	dir := t.TempDir()
	return Experiment{
		Contenders: contenders, Instances: []string{write(t, filepath.Join(dir, "f.cnf"), text)},
		Dir: filepath.Join(dir, "results"), Time: time.Minute,
	}
}

func mustRun(t *testing.T, e Experiment) []*record {
	t.Helper()
	if err := Run(t.Context(), e); err != nil {
		t.Fatal(err)
	}
	records, err := readRecords(e.Dir)
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func TestEachEndIsRecordedAsWhatItIs(t *testing.T) {
	for _, c := range []struct {
		script, detail string
		want           outcome
		checked        bool
	}{
		{script: honestScript, want: solved, checked: true},
		{script: `echo "=== banner ==="; echo SATISFIABLE; echo "and more"; exit 10`, want: solved},
		{script: `printf 's SATISFIABLE\r\nv 1 -2 0'`, want: solved, checked: true},
		{script: `echo "s SATISFIABLE"; echo "v 1 2 0"; exit 10`, want: wrong, detail: "does not satisfy clause 2"},
		{script: `echo "s SATISFIABLE"; echo "v 1 -1 -2 0"; exit 10`, want: wrong, detail: "both true and false"},
		{script: `echo "s SATISFIABLE"; exit 20`, want: wrong, detail: "both answers"},
		{script: `echo "s UNKNOWN"`, want: gaveUp},
		{script: `echo "s SATISFIABLE"; kill -SEGV $$`, want: crashed, detail: "SIGSEGV"},
		{script: `echo first >&2; echo "no licence" >&2; exit 3`, want: crashed, detail: "exit code 3: no licence"},
		{script: `sleep 1000`, want: timedOut},
		{script: `trap '' TERM; sleep 1000`, want: killed, detail: "ignored SIGTERM"},
		// It is a grandchild that grows.
		{script: `(head -c 300000000 /dev/zero | tail -c 300000000 | sleep 1000); exit 0`, want: outOfMemory},
	} {
		e := experimentOn(t, satisfiableText, mock("mock", c.script))
		e.Memory = 50 << 20
		if c.want.ranOutOfTime() {
			e.Time = 500 * time.Millisecond
		}
		r := mustRun(t, e)[0]
		if r.Outcome != c.want || r.Checked != c.checked || !strings.Contains(r.Detail, c.detail) || c.want == outOfMemory && r.PeakBytes <= e.Memory {
			t.Errorf("%s: got %+v", c.script, r)
		}
	}
}

func TestProofsAreCheckedOnRequest(t *testing.T) {
	e := experimentOn(t, unsatisfiableText,
		mock("good", `printf '2 0\n0\n' > "$2"; exit 20`), mock("bad", `echo 0 > "$2"; exit 20`), mock("none", `exit 20`))
	e.Proofs = true
	for _, r := range mustRun(t, e) {
		if name := r.Contender.Name; r.Checked != (name == "good") || (r.Outcome == wrong) != (name == "bad") {
			t.Errorf("got %+v", r)
		}
	}
}

func isAlive(pid string) bool {
	stat, err := os.ReadFile("/proc/" + pid + "/stat")
	return err == nil && !strings.Contains(string(stat), ") Z ")
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened that " + what)
		}
	}
}

func words(path string) []string {
	text, _ := os.ReadFile(path)
	return strings.Fields(string(text))
}

func TestNoProcessOutlivesItsRun(t *testing.T) {
	pids := filepath.Join(t.TempDir(), "pids")
	script := `sleep 1000 & echo $! >> ` + pids + `; setsid sleep 1000 & echo $! >> ` + pids + `; sleep 1; exit 20`
	mustRun(t, experimentOn(t, unsatisfiableText, mock("litter", script)))
	eventually(t, "its children ended", func() bool { return len(words(pids)) == 2 && !slices.ContainsFunc(words(pids), isAlive) })
}

// killable logs each start, and hangs on seed 3 while a file says so.
func killable(dir string) Experiment {
	script := `cd ` + dir + `; echo $0 >> starts
		if [ $0 = 3 ] && [ -e hang ]; then trap '' TERM; sleep 1000 & echo $$ $! > pids; wait; fi; exit 20`
	return Experiment{
		Contenders: []Contender{{Name: "mock", Command: []string{"sh", "-c", script, "{seed}"}}},
		Instances:  []string{filepath.Join(dir, "f.cnf")}, Dir: filepath.Join(dir, "results"), Time: time.Hour, Seeds: 6, Cores: 1,
	}
}

func TestAKilledExperimentResumes(t *testing.T) {
	if dir := os.Getenv("BENCH_VICTIM"); dir != "" {
		t.Fatal(Run(t.Context(), killable(dir)))
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "f.cnf"), unsatisfiableText)
	hang, pids := write(t, filepath.Join(dir, "hang"), ""), filepath.Join(dir, "pids")
	victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	victim.Env = append(os.Environ(), "BENCH_VICTIM="+dir)
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the fourth run began", func() bool { return len(words(pids)) == 2 })
	if err := Run(t.Context(), killable(dir)); err == nil || !strings.Contains(err.Error(), "another psat bench") {
		t.Errorf("a second experiment in the folder: %v", err)
	}
	if err := errors.Join(victim.Process.Kill(), os.Remove(hang)); err != nil || victim.Wait() == nil {
		t.Fatal("cannot kill it", err)
	}
	eventually(t, "the solver ended", func() bool { return !slices.ContainsFunc(words(pids), isAlive) })
	records := mustRun(t, killable(dir))
	if starts := strings.Join(words(filepath.Join(dir, "starts")), ""); starts != "0123345" || len(records) != 6 {
		t.Errorf("started the seeds %s, and recorded %d runs", starts, len(records))
	}
}

func TestARecordCutAnywhereIsRunAgain(t *testing.T) {
	e := experimentOn(t, satisfiableText, mock("é", honestScript))
	e.Seeds, e.Cores = 2, 1
	mustRun(t, e)
	path := filepath.Join(e.Dir, "records.jsonl")
	whole, _ := os.ReadFile(path)
	for cut := range len(whole) {
		want := strings.Count(string(whole[:cut+1]), "\n")
		if records, err := appendRecords(nil, strings.NewReader(string(whole[:cut])), path); err != nil || len(records) != want {
			t.Fatalf("cut at %d: %d records, %v; want %d", cut, len(records), err, want)
		}
	}
	for _, damaged := range []string{string(whole[:len(whole)-1]), string(whole[:len(whole)-50]), string(whole[:40]) + "\x00\x00", string(whole) + "\x00"} {
		write(t, path, damaged)
		if records := mustRun(t, e); len(records) != 2 || records[0].Seed != 0 || records[1].Seed != 1 {
			t.Errorf("after %q: %d records", damaged, len(records))
		}
	}
}

func TestOnlyWhatIsMissingRuns(t *testing.T) {
	script := write(t, filepath.Join(t.TempDir(), "solver.sh"), "exit 10")
	e := experimentOn(t, satisfiableText, Contender{Name: "a", Command: []string{"sh", script}})
	var notices []string
	e.Notice = func(message string) { notices = append(notices, message) }
	expect := func(after string, want int) {
		t.Helper()
		if got := len(mustRun(t, e)); got != want {
			t.Fatalf("after %s: %d records, want %d", after, got, want)
		}
	}
	expect("the first run", 1)
	expect("the same again", 1)
	e.Instances = []string{write(t, filepath.Join(t.TempDir(), "moved.cnf"), satisfiableText), write(t, filepath.Join(t.TempDir(), "g.cnf"), "1 0\n")}
	expect("a moved instance and a new one", 2)
	e.Contenders, e.Time = append(e.Contenders, mock("b", "sleep 1000")), 20*time.Millisecond
	expect("a new contender", 4)
	e.Time *= 2
	expect("a longer limit", 6)
	write(t, script, "exit 10 # rebuilt")
	expect("a new binary", 8)
	report, err := Compare(e.Dir, ReportOptions{Only: []string{"a"}})
	if err != nil || len(report.ranked) != 2 || !strings.HasPrefix(report.ranked[0].label, "a#") || !strings.Contains(strings.Join(notices, ""), "another binary") {
		t.Errorf("got %+v, %v, with notices %q", report, err, notices)
	}
}

func TestABinaryThatChangesMidwayStopsTheExperiment(t *testing.T) {
	script := write(t, filepath.Join(t.TempDir(), "solver.sh"), `echo >> "$0"; exit 10`)
	e := experimentOn(t, satisfiableText, Contender{Name: "a", Command: []string{"sh", script}})
	err := Run(t.Context(), e)
	if records, _ := readRecords(e.Dir); err == nil || !strings.Contains(err.Error(), "has changed") || len(records) > 0 {
		t.Errorf("got %v, and %d records", err, len(records))
	}
}

func TestACancelledRunIsNotRecorded(t *testing.T) {
	e := experimentOn(t, satisfiableText, mock("slow", "sleep 1000"))
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	err := Run(ctx, e)
	if records, _ := readRecords(e.Dir); !errors.Is(err, context.DeadlineExceeded) || len(records) > 0 {
		t.Errorf("got %v, and %d records", err, len(records))
	}
}

func TestPlainCopiesGoToThoseThatNeedThem(t *testing.T) {
	dir := t.TempDir()
	e := experimentOn(t, "", mock("plain", `grep -qI '^p cnf' "$1" && exit 20; exit 1`), mock("gzip", `gzip -dcf "$1" | grep -qI '^p cnf' && exit 20; exit 1`))
	tame := write(t, filepath.Join(dir, "tame.cnf.gz"), unsatisfiableText)
	e.Instances = []string{tame, write(t, filepath.Join(dir, "b.cnf.zst"), unsatisfiableText), write(t, filepath.Join(dir, "a b;c.cnf.gz"), "1 0\n"+"-1 0\np cnf")}
	for _, r := range mustRun(t, e) {
		given := r.Command[len(r.Command)-1]
		if original := r.Contender.Name == "gzip" && r.Instance.Path == tame; r.Outcome != solved || (given == r.Instance.Path) != original {
			t.Errorf("%s on %s: %s, given %s", r.Contender.Name, r.Instance.Name, r.Outcome, given)
		}
	}
	if left, _ := os.ReadDir(e.Dir); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}

func TestNamesStayTextInCommands(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	e := experimentOn(t, "", mock(`=a "b" <script>`, `test $# = 1 && test -f "$1" && exit 10; exit 1`))
	e.Instances = nil
	for i, name := range []string{"-h", "a b", `it's "so"`, "$(touch made)", "{seed}", "=1+1", "<script>", "line\nend"} {
		e.Instances = append(e.Instances, write(t, name, strconv.Itoa(i+1)+" 0\n"))
	}
	for _, r := range mustRun(t, e) {
		if r.Outcome != solved {
			t.Errorf("got %+v", r)
		}
	}
	if _, err := os.Stat("made"); err == nil {
		t.Error("a name was run as a command")
	}
}

func TestRunsShareTheCores(t *testing.T) {
	log := filepath.Join(t.TempDir(), "log")
	arm := func(name string, cores int) Contender {
		c := mock(name, "echo "+strconv.Itoa(cores)+" >> "+log+"; sleep 0.05; echo -"+strconv.Itoa(cores)+" >> "+log)
		c.Cores = cores
		return c
	}
	e := experimentOn(t, satisfiableText, arm("a", 1), arm("b", 2), arm("c", 1), arm("d", 3))
	e.Seeds, e.Cores = 3, 3
	mustRun(t, e)
	busy := 0
	for _, word := range words(log) {
		change, _ := strconv.Atoi(word)
		busy += change
		if busy > e.Cores {
			t.Fatalf("%d cores were busy", busy)
		}
	}
	if len(words(log)) != 24 {
		t.Errorf("the log is %v", words(log))
	}
}

func TestInstancesComeFromFoldersAndLists(t *testing.T) {
	dir := t.TempDir()
	for i, name := range []string{"set/x/a.cnf", "set/y/b c.CNF.xz", "set/notes.txt", "set/.hidden/c.cnf", "other/d"} {
		write(t, filepath.Join(dir, name), strconv.Itoa(i+1)+" 0\n")
	}
	list := write(t, filepath.Join(dir, "lists/l.txt"), "\ufeff# a comment\r\n\r\n ../other/d \r\n../set/x/a.cnf")
	e := Experiment{Instances: []string{filepath.Join(dir, "set"), "@" + list}}
	instances, err := e.findInstances(t.Context())
	var got []string
	for _, in := range instances {
		got = append(got, in.Name+" "+in.Family+" "+in.compression)
	}
	if want := []string{"x/a.cnf x ", "y/b c.CNF.xz y xz", "../other/d other "}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	e.Instances = []string{"@" + write(t, list, "../other/d\nmissing.cnf\n")}
	if _, err := e.findInstances(t.Context()); err == nil || !strings.Contains(err.Error(), "l.txt: line 2") {
		t.Errorf("got %v", err)
	}
}
