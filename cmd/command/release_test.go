//go:build unix

package command

import (
	"os"
	"strings"
	"testing"
)

// These tests keep what a release has promised. make compat does so for the Go API.

// operands complete each command's line.
var operands = map[string]string{
	"psat": "f.cnf", "psat check": "f.cnf p", "psat core": "f.cnf", "psat simplify": "f.cnf -o s.cnf", "psat logic": "sat a", "psat explain": "f.cnf",
	"psat bench run": "--slurm --arm a=b --out d f.cnf", "psat bench status": "d", "psat bench report": "d", "psat bench task": "d 0",
	"psat cluster solve": "f.cnf --dir d --tasks 2", "psat cluster status": "d", "psat cluster result": "d", "psat cluster task": "d 0",
	"psat manual": "", "psat completion": "bash",
}

// samples are values by an option's name, or else by its placeholder.
var samples = map[string]string{
	"DIR": "d", "FILE": "file", "JOB": "d", "LIMIT": "10m", "LITERALS": "1", "MEASURE": "ticks", "N": "2", "NAME": "a", "NAME=COMMAND": "c=d",
	"NAME=N": "a=2", "OPTIONS": "--hold", "SIZE": "1G", "SPEC": "seed=3", "TIME": "90",
	"--heuristic": "jw", "--restart": "luby", "--phase": "true", "--algorithm": "cdcl", "--learn": "decision", "--backtrack": "jump", "--disable": "sweep", "--jobs": "2",
}

// companions are what an option does not go without, or its own operands.
var companions = map[string]string{
	"psat --checkpoint-interval": "--checkpoint s f.cnf", "psat --lrat": "f.cnf p", "psat --no-pure": "--algorithm dpll f.cnf",
	"psat explain --no-pure": "--algorithm dpll f.cnf", "psat simplify --extend": "f.cnf s.cnf answer",
}

func TestEveryReleasedCommandAndFlagIsTaken(t *testing.T) {
	text, err := os.ReadFile("testdata/release/commands.txt")
	if err != nil {
		t.Fatal(err)
	}
	var name string
	tried := 0
	try := func(args ...string) {
		cmd, _, _, err := parse(append(strings.Fields(name)[1:], args...))
		tried++
		if err != nil || cmd.name != name {
			t.Errorf("%s %q: %v", name, args, err)
		}
	}
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(line)
		last := words[len(words)-1]
		switch {
		case line[0] != '\t':
			name = strings.TrimSpace(line)
			try(strings.Fields(operands[name])...)
		case last[0] == '=' && len(words) == 1:
			try(append([]string{last[1:]}, map[bool][]string{false: {"a"}, true: {"a", "b"}}[last == "=entails" || last == "=equiv"]...)...)
		case last[0] == '=':
			try(words[0], last[1:], "f.cnf")
		default:
			for _, args := range spellings(name, words) {
				try(args...)
			}
		}
	}
	if tried < 250 {
		t.Errorf("only %d command lines were tried", tried)
	}
}

// spellings returns a command line for each name of an option.
func spellings(command string, words []string) (lines [][]string) {
	var value []string
	rest := operands[command]
	if last := words[len(words)-1]; last[0] != '-' {
		words, value = words[:len(words)-1], []string{samples[last]}
	}
	for _, flag := range words {
		if sample, own := samples[flag]; own {
			value = []string{sample}
		}
		if others, needed := companions[command+" "+flag]; needed {
			rest = others
		}
	}
	for _, flag := range words {
		lines = append(lines, append(append(strings.Fields(rest), flag), value...))
	}
	return lines
}

// withReleasedFiles returns a site that has a copy of them.
func withReleasedFiles(t *testing.T) site {
	s := site{t, t.TempDir()}
	if err := os.CopyFS(s.dir, os.DirFS("testdata/release")); err != nil {
		t.Fatal(err)
	}
	s.run(0, "", "mkdir", "-p", "job/claims") // git keeps no empty folder
	return s
}

func TestWhatTheReleaseStoredOpens(t *testing.T) {
	s := withReleasedFiles(t)
	s.run(20, `resuming from unsat.state`, "psat", "--checkpoint", "unsat.state", "unsat.cnf")
	s.run(0, `s VERIFIED`, "sh", "-c", "psat simplified.cnf | psat simplify --extend sat.cnf simplified.cnf - | psat check sat.cnf -")
	s.run(0, `instances: 2, runs: 4(?s:.*)\nvsids +2 +1 +1 `, "psat", "bench", "report", "results")

	s.mock("squeue", `echo "1 2 RUNNING"`)
	s.run(exitUnfinished, `2 of 4 runs are recorded: 1 running, 0 waiting, 1 missing`, "sh", "-c", "PATH=$PWD/mocks:$PATH psat bench status submitted")
	s.run(0, `instances: 1, runs: 2`, "psat", "bench", "report", "submitted")
	s.run(exitError, `unsat.cnf: no such file`, "psat", "bench", "task", "submitted/slurm/001", "3")

	s.run(exitUnfinished, `^[1-9] cubes refuted.* [1-9] open`, "sh", "-c", "PATH=$PWD/mocks:$PATH psat cluster status job")
	s.run(20, `s UNSATISFIABLE`, "psat", "cluster", "solve", "unsat.cnf", "--dir=job", "--tasks=2", "--local", "--proof=proof")
	s.run(0, `s VERIFIED`, "psat", "check", "unsat.cnf", "proof")
}

func TestNoOutputReplacesAStoredFile(t *testing.T) {
	s := withReleasedFiles(t)
	s.run(0, "", "sh", "-c", "ln -s job/job.json link; cp job/job.json results/records.jsonl . ; mv records.jsonl renamed")
	before := s.snapshot()
	targets := []string{"link", "job.json", "renamed", "unsat.state", "results/records.jsonl", "job/model.json", "job/refuted/new.json"}
	for path := range before {
		if strings.HasPrefix(path, "job/") || strings.HasPrefix(path, "submitted/") {
			targets = append(targets, path)
		}
	}
	writers := []string{
		"psat -f unsat.cnf", "psat unsat.cnf --result", "psat simplify unsat.cnf -o", "psat core unsat.cnf -o", "psat explain unsat.cnf --html",
		"psat check unsat.cnf sat.cnf --lrat-out", "psat cluster solve unsat.cnf --dir=job --tasks=1 --local --proof",
	}
	for i, target := range targets {
		for _, writer := range []string{writers[0], writers[1+i%(len(writers)-1)]} {
			s.run(exitError, `refusing to overwrite`, append(strings.Fields(writer), target)...)
		}
	}
	s.expectUnchanged(before)
	s.run(20, "", "psat", "unsat.cnf", "job/proof.drat") // the folder's other names are the user's
}
