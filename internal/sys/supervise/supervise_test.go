//go:build unix

package supervise

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"
)

const (
	// patience ends a test that would otherwise hang. No test that passes waits for it.
	patience = 30 * time.Second
	// roleVariable makes the test binary play a part in a run.
	roleVariable = "SUPERVISE_TEST_ROLE"
	hoarded      = 48 << 20
)

func TestMain(m *testing.M) {
	switch os.Getenv(roleVariable) {
	case "hoard":
		memory, err := syscall.Mmap(-1, 0, hoarded, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
		if err != nil {
			panic(err)
		}
		for i := 0; i < len(memory); i += os.Getpagesize() {
			memory[i] = 1
		}
		fmt.Println()
		time.Sleep(2 * patience)
	case "leave":
		if _, err := syscall.Setsid(); err != nil {
			panic(err)
		}
		fmt.Println()
		time.Sleep(2 * patience)
	case "supervise":
		c := script("sleep 60 & echo; wait")
		c.Stdout = os.Stdout
		_, _ = Run(context.Background(), c) // it is killed first
	default:
		goleak.VerifyTestMain(m)
	}
}

// script runs in a shell, where $0 is the test binary.
func script(text string) Command {
	return Command{Path: "/bin/sh", Args: []string{"sh", "-c", text, os.Args[0]}, Env: os.Environ(), Time: patience, Grace: patience}
}

// output is a pipe that every process of a run inherits, so that its end shows all of them to be gone.
type output struct {
	*bufio.Reader
	in *os.File
}

func newOutput(t *testing.T) output {
	t.Helper()
	out, in, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = out.Close(), in.Close() })
	if err := out.SetReadDeadline(time.Now().Add(patience)); err != nil {
		t.Fatal(err)
	}
	return output{bufio.NewReader(out), in}
}

func (o output) untilAllAreGone(t *testing.T) string {
	t.Helper()
	o.in.Close()
	text, err := io.ReadAll(o)
	if err != nil {
		t.Fatalf("a process has outlived its run: %v", err)
	}
	return string(text)
}

func mustRun(t *testing.T, c Command) (usage Usage, printed string) {
	t.Helper()
	o := newOutput(t)
	c.Stdout = o.in
	usage, err := Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return usage, o.untilAllAreGone(t)
}

func needProc(t *testing.T) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("only Linux shows a run's processes")
	}
}

func TestAProgramThatEndsByItself(t *testing.T) {
	for text, want := range map[string]struct {
		code            int
		signal, printed string
	}{
		"echo $WORD":         {0, "", "given\n"},
		"exit 20":            {20, "", ""},
		"cat; exit 10":       {10, "", ""}, // there is no input to wait for
		"sleep 60 & exit 3":  {3, "", ""},
		"kill -s KILL $$":    {-1, "SIGKILL", ""},
		"echo hidden >&2; :": {0, "", ""},
	} {
		c := script(text)
		c.Env = append(c.Env, "WORD=given")
		got, printed := mustRun(t, c)
		if got.Ending != Exited || got.Code != want.code || got.Signal != want.signal || printed != want.printed || got.Wall <= 0 {
			t.Errorf("%s: got %+v and %q", text, got, printed)
		}
	}
}

func TestAMissingProgramIsAnError(t *testing.T) {
	if _, err := Run(t.Context(), Command{Path: filepath.Join(t.TempDir(), "missing"), Time: patience}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestTheTimeLimitEndsAllProcesses(t *testing.T) {
	c := script("sleep 60 & wait")
	c.Time = 20 * time.Millisecond
	if got, _ := mustRun(t, c); got.Ending != TimedOut || got.Signal != "SIGTERM" || got.Wall < c.Time {
		t.Errorf("got %+v", got)
	}
}

// runPastTrap raises the time limit until the script has had time to set its trap, and to say so.
func runPastTrap(t *testing.T, c Command) Usage {
	t.Helper()
	for c.Time = 20 * time.Millisecond; c.Time < patience; c.Time *= 2 {
		if usage, printed := mustRun(t, c); printed != "" {
			return usage
		}
	}
	t.Fatal("the script never started")
	return Usage{}
}

func TestAProgramMayUseItsGrace(t *testing.T) {
	if got := runPastTrap(t, script("trap 'exit 7' TERM; sleep 60 & echo; wait")); got.Ending != TimedOut || got.Code != 7 {
		t.Errorf("got %+v", got)
	}
}

func TestAProgramThatOutstaysItsGraceIsKilled(t *testing.T) {
	c := script("trap '' TERM; echo; sleep 60")
	c.Grace = 20 * time.Millisecond
	if got := runPastTrap(t, c); got.Ending != Killed || got.Signal != "SIGKILL" {
		t.Errorf("got %+v", got)
	}
}

// peakOfOneHoarder returns the memory that a run with one such process needs.
func peakOfOneHoarder(t *testing.T) int64 {
	t.Helper()
	o := newOutput(t)
	hoarder := exec.CommandContext(t.Context(), os.Args[0])
	hoarder.Env, hoarder.Stdout = append(os.Environ(), roleVariable+"=hoard"), o.in
	if err := hoarder.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = hoarder.Process.Kill(), hoarder.Wait() }()
	if _, err := o.ReadByte(); err != nil {
		t.Fatal(err)
	}
	p, _ := readProcess(hoarder.Process.Pid)
	if p.resident < hoarded || p.parent != os.Getpid() || p.group != syscall.Getpgrp() {
		t.Fatalf("/proc was read as %+v", p)
	}
	return p.resident
}

func TestTheMemoryLimitCoversAllProcessesTogether(t *testing.T) {
	needProc(t)
	c := script(`"$0" & "$0" & wait`)
	c.Env, c.Memory = append(c.Env, roleVariable+"=hoard"), peakOfOneHoarder(t)*3/2
	if got, _ := mustRun(t, c); got.Ending != OutOfMemory || got.PeakBytes <= c.Memory || got.Signal != "SIGKILL" {
		t.Errorf("with a limit of %d, got %+v", c.Memory, got)
	}
}

func TestTheCallersMemoryIsNotTheRuns(t *testing.T) {
	needProc(t)
	ballast := slices.Repeat([]byte{1}, hoarded)
	c := script("exit 0")
	c.Memory = hoarded / 2
	if got, _ := mustRun(t, c); got.Ending != Exited {
		t.Errorf("got %+v", got)
	}
	runtime.KeepAlive(ballast)
}

func TestCancellingEndsAllProcesses(t *testing.T) {
	for name, text := range map[string]string{"in the group": "sleep 60 & echo; wait", "in a group of its own": `"$0" & wait`} {
		t.Run(name, func(t *testing.T) {
			if name != "in the group" {
				needProc(t)
			}
			o, c, cause := newOutput(t), script(text), errors.New("no longer wanted")
			c.Env, c.Stdout = append(c.Env, roleVariable+"=leave"), o.in
			ctx, cancel := context.WithCancelCause(t.Context())
			go func() {
				_, err := o.ReadByte()
				cancel(errors.Join(cause, err))
			}()
			if _, err := Run(ctx, c); !errors.Is(err, cause) {
				t.Fatalf("got %v", err)
			}
			o.untilAllAreGone(t)
		})
	}
}

func TestNoProcessOutlivesAKilledSupervisor(t *testing.T) {
	o := newOutput(t)
	supervisor := exec.CommandContext(t.Context(), os.Args[0])
	supervisor.Env, supervisor.Stdout = append(os.Environ(), roleVariable+"=supervise"), o.in
	if err := supervisor.Start(); err != nil {
		t.Fatal(err)
	}
	_, err := o.ReadByte()
	_, _ = supervisor.Process.Kill(), supervisor.Wait()
	if err != nil {
		t.Fatal(err)
	}
	o.untilAllAreGone(t)
}

func TestARunThatWasSuspendedIsEndedWhenItGoesOn(t *testing.T) {
	needProc(t)
	o, c := newOutput(t), script("echo $$; kill -s STOP $$; sleep 60")
	c.Stdout, c.MaxSuspended = o.in, time.Nanosecond
	pid, samplesWhileStopped := 0, 0
	c.Sample = func() {
		if pid == 0 {
			line, _, _ := o.ReadLine()
			pid, _ = strconv.Atoi(string(line))
		}
		if p, _ := readProcess(pid); p.state == 'T' {
			samplesWhileStopped++
			if samplesWhileStopped == 3 {
				_ = syscall.Kill(pid, syscall.SIGCONT) // if that fails, the time limit ends the run
			}
		}
	}
	if got, err := Run(t.Context(), c); err != nil || got.Ending != Disturbed || got.Suspended <= 0 {
		t.Errorf("got %+v, %v", got, err)
	}
	o.untilAllAreGone(t)
}

func TestALockLastsUntilItsFileIsClosed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	tryLock := func(want bool) *os.File {
		t.Helper()
		file, err := os.Create(path)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Lock(file); got != want || err != nil {
			t.Errorf("got %v, %v", got, err)
		}
		return file
	}
	first := tryLock(true)
	tryLock(false).Close()
	first.Close()
	tryLock(true).Close()
}
