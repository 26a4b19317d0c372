package command

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/kballard/go-shellquote"

	"github.com/psat/psat/internal/cluster/slurm"
)

// submission is what the options say about Slurm.
type submission struct {
	dryRun                bool
	options               []string
	maxQueued, maxRunning int
}

func (s *submission) table() []option {
	return []option{
		s.passedOn("partition", "the partition to submit to"),
		s.passedOn("account", "the account to charge"),
		{
			name: "sbatch", value: "OPTIONS", repeated: true, spaced: true,
			help: `more options for sbatch, such as "--qos=long --exclusive"; may be repeated`,
			set: func(value string) error {
				words, err := shellquote.Split(value)
				if err != nil {
					return fmt.Errorf("cannot split %q into words: %w", value, err)
				}
				s.options = append(s.options, words...)
				return slurm.Check(words)
			},
		},
		{
			name: "max-queued", value: "N", help: "have at most N tasks in the queue, and leave the rest to the same command later",
			set: into(countUpTo(math.MaxInt32), &s.maxQueued),
		},
		{
			name: "max-running", value: "N", help: "let at most N tasks run at a time",
			set: into(countUpTo(math.MaxInt32), &s.maxRunning),
		},
		{name: "dry-run", help: "print the batch script, and submit nothing", set: toggle(&s.dryRun)},
	}
}

func (s *submission) passedOn(name, help string) option {
	return option{name: name, value: "NAME", help: help, set: func(value string) error {
		s.options = append(s.options, "--"+name+"="+value)
		return nil
	}}
}

func (s *submission) isUsed() bool {
	return s.dryRun || s.options != nil || s.maxQueued+s.maxRunning > 0
}

// taskArguments are those that a batch script gives a task.
type taskArguments struct {
	folder string
	index  int
}

func (a *taskArguments) complete(files []string, _ map[string]bool) (err error) {
	if len(files) != 2 {
		return errors.New("a task takes a folder and its index")
	}
	if a.index, err = strconv.Atoi(files[1]); err != nil || a.index < 0 {
		return fmt.Errorf("%q is not the index of a task", files[1])
	}
	a.folder = files[0]
	return nil
}

// folderArgument is the only one of a command that reads an experiment or a job.
type folderArgument struct{ folder string }

func (a *folderArgument) complete(files []string, _ map[string]bool) error {
	if len(files) != 1 {
		return errors.New("the command takes one folder")
	}
	a.folder = files[0]
	return nil
}

// ownPath is what the tasks run.
func ownPath() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", fmt.Errorf("cannot find psat's own file for the tasks to run: %w", err)
	}
	return path, nil
}
