package command

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

var update = flag.Bool("update", false, "rewrite docs/options.md")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"psat": Main, "peak": peak})
}

// hearHangUps is for a test that sends SIGHUP. Under nohup a child would inherit that it is
// ignored, but it does not inherit a handler.
func hearHangUps() {
	if signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
}

// peak is a program that runs another, and then prints the most memory that it or a child of
// it had. On Linux that starts from its parent's, so the tests' own process cannot tell.
func peak() {
	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	_ = cmd.Run() // the exit code tells
	usage := reflect.ValueOf(cmd.ProcessState.SysUsage()).Elem().FieldByName("Maxrss")
	fmt.Printf("\npeak %d KiB\n", usage.Int())
	os.Exit(cmd.ProcessState.ExitCode())
}

func writeFormula(path string, clauses formulas.Clauses) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(cnf.Write(file, clauses.Formula()), file.Close())
}

// In the scripts, endless.cnf is too hard to solve, pigeons.cnf too hard
// for resolution, $EXAMPLES is the folder of
// shipped examples, and $ONLY_PSAT is a PATH without any other program.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			examples, err := filepath.Abs("../../examples")
			env.Setenv("EXAMPLES", examples)
			env.Setenv("ONLY_PSAT", filepath.SplitList(env.Getenv("PATH"))[0])
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			err = errors.Join(err, writeFormula(filepath.Join(env.WorkDir, "pigeons.cnf"), formulas.Pigeons(13)))
			return errors.Join(err, writeFormula(filepath.Join(env.WorkDir, "endless.cnf"), formulas.Endless()))
		},
	})
}

// exits is the script command "exits CODE PROGRAM ARGS...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func TestReferencePageIsCurrent(t *testing.T) {
	const path = "../../docs/options.md"
	var page strings.Builder
	page.WriteString("# Options\n\n" +
		"`make docs` writes this page from the tables that also give `psat --help`. " +
		"[The command](command.md) explains how options combine.\n")
	topics := solveCommand.allTopics()
	for _, sub := range subcommands {
		if sub.options() != nil {
			topics = append(topics, optionsOf(sub))
		}
	}
	for _, topic := range append(topics, tasksTopic()) {
		fmt.Fprintf(&page, "\n## %s\n\n| name | meaning |\n|---|---|\n", topic.title)
		for _, term := range topic.terms {
			fmt.Fprintf(&page, "| `%s` | %s |\n", term.Name, term.Help)
		}
	}
	page.WriteString("\n## Parameters\n\n`psat --list-parameters` prints this table, and [Heuristics](heuristics.md#parameters) explains it.\n\n")
	for i, row := range parameterTable() {
		if i == 0 {
			fmt.Fprintf(&page, "| %s |\n%s|\n", strings.Join(row, " | "), strings.Repeat("|---", len(row)))
		} else {
			fmt.Fprintf(&page, "| `%s` | %s |\n", row[0], strings.Join(row[1:], " | "))
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if current, err := os.ReadFile(path); string(current) != page.String() {
		t.Errorf("%s is out of date (%v): run make docs", path, err)
	}
}
