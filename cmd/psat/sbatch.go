package main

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
	wanted, dryRun        bool
	options               []string
	maxQueued, maxRunning int
}

var sbatchOptions = []option{
	passedOn("partition", "the partition to submit to"),
	passedOn("account", "the account to charge"),
	{
		name: "sbatch", value: "OPTIONS", repeated: true, spaced: true,
		help: `more options for sbatch, such as "--qos=long --exclusive"; may be repeated`,
		set: func(c *config, value string) error {
			words, err := shellquote.Split(value)
			if err != nil {
				return fmt.Errorf("cannot split %q into words: %w", value, err)
			}
			c.slurm.options = append(c.slurm.options, words...)
			return slurm.Check(words)
		},
	},
	{
		name: "max-queued", value: "N", help: "have at most N tasks in the queue, and leave the rest to the same command later",
		set: into(countUpTo(math.MaxInt32), func(c *config) *int { return &c.slurm.maxQueued }),
	},
	{
		name: "max-running", value: "N", help: "let at most N tasks run at a time",
		set: into(countUpTo(math.MaxInt32), func(c *config) *int { return &c.slurm.maxRunning }),
	},
	{name: "dry-run", help: "print the batch script, and submit nothing", set: toggle(func(c *config) *bool { return &c.slurm.dryRun })},
}

func passedOn(name, help string) option {
	return option{name: name, value: "NAME", help: help, set: func(c *config, value string) error {
		c.slurm.options = append(c.slurm.options, "--"+name+"="+value)
		return nil
	}}
}

func (s *submission) isUsed() bool {
	return s.dryRun || s.options != nil || s.maxQueued+s.maxRunning > 0
}

// taskFiles takes the arguments that a batch script gives a task.
func taskFiles(cfg *config, files []string) (err error) {
	if len(files) != 2 {
		return errors.New("a task takes a folder and its index")
	}
	if cfg.taskIndex, err = strconv.Atoi(files[1]); err != nil || cfg.taskIndex < 0 {
		return fmt.Errorf("%q is not the index of a task", files[1])
	}
	cfg.folder = files[0]
	return nil
}

// oneFolder takes the only argument of a command that reads a folder.
func oneFolder(cfg *config, files []string) error {
	if len(files) != 1 {
		return errors.New("the command takes one folder")
	}
	cfg.folder = files[0]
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
