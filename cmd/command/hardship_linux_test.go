//go:build !race

package command

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/internal/sys/stop"
)

// overhead is what a command may take beyond --memory, as docs/command.md states it.
const overhead = 32 << 20

// use is one way to call a command. In its line, <FILE is an input and >FILE an output that
// exists. >>FILE is one that a stopped run may replace by another whole file. The word
// F stands for the formula.
type use struct {
	line string
	// busy says that with an endless formula it runs until it is stopped, and timed that -t does so.
	busy, timed bool
	// heavy is the line with inputs that do not fit a small memory limit, if the command has one.
	heavy string
	// mute says that it prints nothing.
	mute bool
}

var allUses = []use{
	{line: "<F >old", busy: true, timed: true, heavy: "big/chain.cnf old"},
	{line: "<F >old --lrat", busy: true, timed: true, heavy: "big/chain.cnf old --lrat"},
	{line: "<F --verify --result >>old", busy: true, timed: true, heavy: "big/short-chain.cnf --verify"},
	{line: "<F --checkpoint state --result >>old", busy: true, timed: true, heavy: "big/chain.cnf --checkpoint state"},
	{line: "<F --progress-json new.jsonl --result >>old", busy: true, timed: true},
	{line: "--all <F", busy: true, timed: true, heavy: "-qn --all big/shown.cnf"},
	{line: "--json <F", busy: true, timed: true, heavy: "-qn big/sparse.cnf"},
	{line: "--assume 1 <F", busy: true, timed: true, heavy: "-qn big/queries.icnf"},
	{line: "check <unsat.cnf <proof --lrat-out >old", timed: true, heavy: "check big/short-chain.cnf zero --lrat-out old"},
	{line: "check <sat.cnf <model", timed: true, heavy: "check sat.cnf big/model.zst"},
	{line: "check unsat.cnf <proof", timed: true, heavy: "check sat.cnf big/lemma.zst"},
	{line: "core --minimal <F -o >old", busy: true, timed: true, heavy: "core --minimal big/short-chain.cnf -o old"},
	{line: "simplify <unsat.cnf -o >>old", timed: true, heavy: "simplify big/chain.cnf -o old"},
	{line: "simplify --extend <sat.cnf <simplified.cnf <small-model", timed: true, heavy: "simplify --extend sat.cnf big/lemma.zst small-model"},
	{line: "logic table @<logic.txt", timed: true, heavy: "logic cnf @big/logic.txt"},
	{line: "logic sat @<logic.txt", timed: true, heavy: "logic sat @big/logic.txt"},
	{line: "explain <F --conflict 1000000000 --steps 1 --graph >old --html >>page", timed: true, busy: true, heavy: "explain big/short-chain.cnf --graph old"},
	{line: "bench generate all --out new-instances"},
	{line: "bench run --out new-results --expect <answers @<list F", busy: true},
	{line: "bench run --slurm --dry-run --out new-results @<list"},
	{line: "bench report <results --expect <answers --out report"},
	{line: "bench status <results", timed: true},
	{line: "bench task <plan/slurm/001 0", mute: true},
	{line: "cluster solve <F --dir new-job --local --tasks 2 --cubes 2 --no-simplify --proof >old", busy: true, timed: true, heavy: "cluster solve big/chain.cnf --dir new-job --local --tasks 1"},
	{line: "cluster solve unsat.cnf --dir new-job --tasks 2 --dry-run"},
	{line: "cluster solve <F --dir new-job --local --tasks 2 --share", busy: true, timed: true},
	{line: "cluster join <F --dir new-job --interface lo --proof >old", busy: true, timed: true, heavy: "cluster join big/chain.cnf --dir new-job --interface lo"},
	{line: "cluster status <done", timed: true},
	{line: "cluster result <done --proof >old", timed: true, heavy: "cluster result big/solved"},
	{line: "cluster task <job 0", mute: true, heavy: "cluster task big/open 0"},
	{line: "manual"},
	{line: "completion bash"},
	{line: "--help"},
	{line: "-h"},
	{line: "--list-parameters"},
	{line: "--version"},
}

var marked = regexp.MustCompile(`(<|>>|>)(\S+)`)

// files returns the names that are marked in one of these ways.
func (u use) files(marks ...string) (names []string) {
	for _, found := range marked.FindAllStringSubmatch(u.line, -1) {
		if slices.Contains(marks, found[1]) {
			names = append(names, found[2])
		}
	}
	return names
}

// words returns the arguments, with one marked file's name replaced.
func (u use) words(formula, replaced, by string) []string {
	words := strings.Fields(marked.ReplaceAllStringFunc(u.line, func(file string) string {
		if name := strings.TrimLeft(file, "<>"); name != replaced {
			return name
		}
		return by
	}))
	if i := slices.Index(words, "F"); i >= 0 {
		words[i] = formula
	}
	return words
}

// quick is the use without what keeps it from ending on an easy formula.
func (u use) quick() use {
	u.line = strings.NewReplacer("--conflict 1000000000", "", " --minimal", "").Replace(u.line)
	return u
}

// trial is one run in a folder of its own.
type trial struct {
	site
	args   []string
	shell  string // comes before the command
	stdout *os.File
	stderr *os.File
	// signal, if set, is sent after a moment.
	signal os.Signal
}

// start runs the trial to its end, and checks that no process is left. It reports false if
// the signal came before psat could listen for it.
func (r trial) start(moment time.Duration) (output string, code int, listened bool) {
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Minute) // only a hang meets that
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", slices.Concat([]string{"-c", r.shell + ` exec "$@"`, "sh"}, r.args)...)
	var printed bytes.Buffer
	mark := "TRIAL=" + rand.Text()
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = r.dir, append(os.Environ(), mark, "PSAT_JOBS=1", "PATH="+r.path("mocks")+":"+os.Getenv("PATH")), &printed, &printed, time.Second
	if r.stdout != nil {
		cmd.Stdout = r.stdout
	}
	if r.stderr != nil {
		cmd.Stderr = r.stderr
	}
	if err := cmd.Start(); err != nil {
		r.Fatal(err)
	}
	if r.signal != nil {
		go func() { // again and again, since an early SIGALRM is dropped
			for time.Sleep(moment); cmd.Process.Signal(r.signal) == nil; {
				time.Sleep(moment)
			}
		}()
	}
	_ = cmd.Wait() // the exit code tells
	if ctx.Err() != nil {
		r.Fatalf("%q does not end:\n%s", r.args, &printed)
	}
	r.awaitNoProcess(mark)
	return printed.String(), cmd.ProcessState.ExitCode(), cmd.ProcessState.Exited()
}

func (s site) awaitNoProcess(mark string) {
	s.Helper()
	isLeft := func(path string) bool {
		environment, _ := os.ReadFile(path) // none once it has ended
		return bytes.Contains(environment, []byte(mark))
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if all, _ := filepath.Glob("/proc/[0-9]*/environ"); !slices.ContainsFunc(all, isLeft) {
			return
		} else if time.Now().After(deadline) {
			s.Fatal("a process is left running")
		}
	}
}

// expect wants one of the exit codes, output that matches, and no old file changed but some.
func (r trial) expect(codes []int, pattern string, mayChange ...string) (output string) {
	r.Helper()
	before := r.snapshot()
	output, code, listened := r.start(200 * time.Millisecond)
	for moment := time.Second; !listened && r.signal != nil && moment < 10*time.Second; moment *= 3 {
		output, code, listened = r.start(moment)
	}
	if !slices.Contains(codes, code) || !regexp.MustCompile(pattern).MatchString(output) || strings.Contains(output, "goroutine ") {
		r.Errorf("%q: exit code %d, want one of %v and %q:\n%.2000s", r.args, code, codes, pattern, output)
	}
	r.expectUnchanged(before, mayChange...)
	return output
}

// namedPipe makes one. If it is to be open, its other end takes and gives nothing, and it is full if asked.
func (s site) namedPipe(open, full bool) (pipe *os.File) {
	path := s.path("pipe")
	if err := syscall.Mkfifo(path, 0o666); err != nil || !open {
		return nil
	}
	fd, err := syscall.Open(path, syscall.O_RDWR|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
	if err != nil {
		s.Fatal(err)
	}
	for err == nil && full {
		_, err = syscall.Write(fd, make([]byte, 4096))
	}
	_ = syscall.SetNonblock(fd, false) // it cannot fail on an open pipe
	pipe = os.NewFile(uintptr(fd), path)
	s.Cleanup(func() { pipe.Close() })
	return pipe
}

// hardships prepares the files once, and runs trials side by side, since most of them wait.
type hardships struct {
	*testing.T
	template, big site
	group         errgroup.Group
}

func (h *hardships) try(name string, args []string, run func(trial)) {
	h.group.Go(func() error {
		h.Run(name, func(t *testing.T) {
			s := site{t, t.TempDir()}
			s.run(0, "", "sh", "-c", `cp -Rp "$0"/. . && ln -s "$1" big`, h.template.dir, h.big.dir)
			run(trial{site: s, args: append([]string{"psat"}, args...)})
		})
		return nil
	})
}

func newHardships(t *testing.T) *hardships {
	h := &hardships{T: t, template: withReleasedFiles(t), big: site{t, t.TempDir()}}
	h.group.SetLimit(16)
	sparse := formulas.Uniform(formulas.Source(0), 1<<30, 3, 10_000)
	for path, clauses := range map[string]formulas.Clauses{
		h.template.path("endless.cnf"): formulas.Endless(), h.big.path("sparse.cnf"): sparse,
		h.big.path("chain.cnf"): formulas.Chain(1_500_000), h.big.path("short-chain.cnf"): formulas.Chain(200_000),
		h.big.path("loose.cnf"): formulas.Chain(400_000)[2:], h.big.path("wide.cnf"): slices.Concat(formulas.Endless(), formulas.Chain(400_000)[300:]),
	} {
		if err := writeFormula(path, clauses); err != nil {
			t.Fatal(err)
		}
	}
	h.template.mock("sbatch", "echo 1")
	h.template.mock("scontrol", "")
	h.template.run(0, "", "sh", "-c", `echo old | tee old >page; echo 0 >zero; echo 'a & b' >logic.txt; echo sat.cnf >list; echo 'sat.cnf SAT' >answers
		psat unsat.cnf proof; psat sat.cnf >model; psat simplified.cnf >small-model; psat bench report results --out report
		PATH=$PWD/mocks:$PATH psat bench run --slurm --out plan "$0"; rm -r job/slurm; cp -R job done; psat cluster task done 0`, h.template.path("sat.cnf"))
	h.big.run(0, "", "sh", "-c", `(echo p inccnf; yes 'a 0' | head -n 100000; yes "a $(seq -s ' ' 100000 100100) 0" | head -n 200000) >queries.icnf
		(echo p cnf 3000000 0; seq -f 'c ind %.0f 0' 3000000) >shown.cnf; seq -s ' ^ ' -f 'x%.0f' 500000 >logic.txt
		psat cluster solve -qn loose.cnf --dir solved --local --tasks 1 --no-simplify
		PATH=$0:$PATH psat cluster solve wide.cnf --dir open --tasks 1 --cubes 1 --no-simplify`, h.template.path("mocks"))
	writeEndless(t, h.big.path("lemma.zst"), "")
	writeEndless(t, h.big.path("model.zst"), "s SATISFIABLE\nv ")
	return h
}

func TestEveryCommandUnderHardship(t *testing.T) {
	if testing.Short() {
		t.Skip("the full run has it")
	}
	for _, cmd := range slices.Concat(subcommands, taskCommands) {
		if !slices.ContainsFunc(allUses, func(u use) bool { return strings.HasPrefix("psat "+u.line, cmd.name) }) {
			t.Errorf("%s is not in the table", cmd.name)
		}
	}
	h := newHardships(t)
	for _, u := range allUses {
		h.missingInputs(u.quick())
		h.fullDisk(u.quick())
		h.blockedInputs(u.quick())
		h.blockedOutputs(u.quick())
		h.signals(u)
		h.smallMemory(u)
	}
	h.lostProgress()
	_ = h.group.Wait() // the trials report themselves
}

var (
	failed    = []int{exitError}
	stopped   = []int{0, exitError}
	anyEnding = []int{0, exitError, exitRefuted, 10, 20}
)

func (h *hardships) missingInputs(u use) {
	for _, input := range u.files("<") {
		h.try(u.line+" without "+input, u.words("unsat.cnf", input, "missing"), func(r trial) { r.expect(failed, `error: .*missing`) })
	}
}

// fullDisk lets no file grow. Its errors take the same ways as those of a disk, which the
// tests of bench also fill.
func (h *hardships) fullDisk(u use) {
	args := u.words("unsat.cnf", "", "")
	if writes := u.files(">", ">>") != nil || u.mute || regexp.MustCompile(`--out (new-results --expect|report|new-instances)`).MatchString(u.line); writes {
		h.try(u.line+" on a full disk", args, func(r trial) {
			r.shell = "ulimit -f 0;"
			r.expect(failed, `error: .*file too large`)
		})
	}
	if !u.mute {
		h.try(u.line+" into a full disk", args, func(r trial) {
			r.shell = "exec >/dev/full;"
			r.expect(failed, `error: .*no space left`, u.files(">", ">>")...)
		})
	}
}

// stops runs a trial once for each way to stop the use.
func (h *hardships) stops(u use, name string, args []string, run func(trial)) {
	h.try(name+" at SIGTERM", args, func(r trial) {
		r.signal = syscall.SIGTERM
		run(r)
	})
	if u.timed {
		h.try(name+" at -t", append(args, "-t", "0.3"), run)
	}
}

func (h *hardships) blockedInputs(u use) {
	for _, input := range u.files("<") {
		if info, err := os.Stat(h.template.path(input)); err == nil && info.IsDir() {
			continue
		}
		for _, open := range []bool{false, true} {
			h.stops(u, fmt.Sprint(u.line, " with a pipe for ", input, ", open ", open), u.words("unsat.cnf", input, "pipe"), func(r trial) {
				r.namedPipe(open, false)
				r.expect(stopped, `SIGTERM|time limit`, u.files(">>")...)
			})
		}
	}
}

func (h *hardships) blockedOutputs(u use) {
	outputs := u.files(">", ">>")
	for _, output := range outputs {
		for _, open := range []bool{false, true} {
			h.stops(u, fmt.Sprint(u.line, " with a pipe for ", output, ", open ", open), u.words("unsat.cnf", output, "pipe"), func(r trial) {
				r.namedPipe(open, true)
				r.expect(stopped, `SIGTERM|time limit`, outputs...)
			})
		}
	}
	if !u.mute {
		h.stops(u, u.line+" into a full pipe", u.words("unsat.cnf", "", ""), func(r trial) {
			r.stdout = r.namedPipe(true, true)
			r.expect(failed, `SIGTERM|time limit`, outputs...)
		})
		h.stops(u, u.line+" with errors into it too", u.words("unsat.cnf", "", ""), func(r trial) {
			r.stdout = r.namedPipe(true, true)
			r.stderr = r.stdout
			r.expect(failed, `^$`, outputs...)
		})
	}
}

// lostProgress wants the answer or the stop all the same, since --progress-json is only a view of the run.
func (h *hardships) lostProgress() {
	const stalled = `warning: cannot write the progress: its reader takes nothing`
	answered := []int{20}
	into := func(file, formula string) []string { return []string{"-q", "--progress-json", file, formula} }
	for _, open := range []bool{false, true} {
		name := fmt.Sprint("progress into a pipe, open ", open)
		h.try(name, into("pipe", "unsat.cnf"), func(r trial) {
			r.namedPipe(open, true)
			r.expect(answered, `(?s)s UNSATISFIABLE.*`+stalled)
		})
		h.stops(use{timed: true}, name, into("pipe", "endless.cnf"), func(r trial) {
			r.namedPipe(open, true)
			r.expect([]int{0}, `(?s)s UNKNOWN.*`+stalled)
		})
	}
	h.try("progress into a full standard error", into("/dev/stderr", "unsat.cnf"), func(r trial) {
		r.stderr = r.namedPipe(true, true)
		r.expect(answered, `^s UNSATISFIABLE\n$`)
	})
	h.try("progress into a closed pipe", into("/dev/fd/3", "unsat.cnf"), func(r trial) {
		reader, writer, err := os.Pipe()
		if err != nil {
			r.Fatal(err)
		}
		defer writer.Close()
		reader.Close()
		r.stderr, r.shell = writer, "exec 3>&2 2>&1;"
		r.expect(answered, `warning: cannot write the progress: .*broken pipe`)
	})
	h.try("progress into a full disk", into("/dev/full", "unsat.cnf"), func(r trial) {
		r.expect(answered, `warning: cannot write the progress: .*no space left`)
	})
	h.try("progress on a disk that fills", into("new.jsonl", "unsat.cnf"), func(r trial) {
		r.shell = "ulimit -f 1;" // 512 bytes, which end within the second line
		r.expect(answered, `warning: cannot write the progress: .*file too large`)
		r.run(0, `\A(\{.*\}\n)+\z`, "cat", "new.jsonl")
	})
}

// signals come while the command is at work, or else while it is held up by its output.
func (h *hardships) signals(u use) {
	hearHangUps()
	for name, signal := range map[string]os.Signal{
		"SIGINT": syscall.SIGINT, "SIGTERM": syscall.SIGTERM, "SIGHUP": syscall.SIGHUP, "SIGXCPU": syscall.SIGXCPU, "SIGALRM": syscall.SIGALRM,
	} {
		h.try(u.line+" at "+name, u.words("endless.cnf", "", ""), func(r trial) {
			r.signal = signal
			switch {
			case u.busy:
				r.expect(stopped, name, u.files(">>")...)
			case u.mute:
				r.expect(stopped, name+"|^$|refuted", u.files(">>")...)
			default:
				r.stdout = r.namedPipe(true, true)
				r.expect(failed, name, u.files(">", ">>")...)
			}
		})
	}
}

func (h *hardships) smallMemory(u use) {
	for _, limit := range []int{8 << 20, 64 << 20} {
		if u.heavy == "" {
			return
		}
		h.try(fmt.Sprint(u.heavy, " in ", limit>>20, "M"), append(strings.Fields(u.heavy), fmt.Sprintf("--memory=%dK", limit>>10)), func(r trial) {
			r.args = append([]string{"peak"}, r.args...)
			output := r.expect(anyEnding, `(?s)(memory|limit of|repeats more|SATISFIABLE|s VERIFIED).*peak \d+`, "old")
			found := regexp.MustCompile(`peak (\d+) KiB`).FindStringSubmatch(output + "peak 0 KiB")
			if peak, _ := strconv.Atoi(found[1]); peak<<10 > limit+overhead {
				r.Errorf("%q took %d MiB", r.args, peak>>10)
			}
			if old := r.run(0, "", "head", "-c", "4", "old"); old != "old\n" && !regexp.MustCompile(`s UNSAT|s VERIFIED|simplifying ends early`).MatchString(output) {
				r.Errorf("%q replaced a file without an answer", r.args)
			}
		})
	}
}

// writeEndless writes a line of 256 MB, which takes some kilobytes.
func writeEndless(t *testing.T, path, start string) {
	file, err := (&output.Set{Watch: stop.New()}).Create(output.Kind{}, path)
	if err == nil {
		err = file.Fill(func(w io.Writer) error {
			_, err := io.WriteString(w, start)
			for piece, i := bytes.Repeat([]byte("1 "), 1<<19), 0; i < 256 && err == nil; i++ {
				_, err = w.Write(piece)
			}
			return err
		})
	}
	if err != nil {
		t.Fatal(err)
	}
}
