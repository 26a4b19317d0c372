package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/psat/psat/bench"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/portfolio"
)

// config is what a command line asks for.
type config struct {
	portfolio.Options
	// flagged are the options that the command line gives, as opposed to the variables.
	flagged map[string]bool
	input   string // empty for standard input
	// witness and simplified are files to read; proof, result and output to write.
	witness, simplified, proof, result, output string
	timeout                                    time.Duration
	strict, force                              bool

	quiet, verbose, statistics, noModel, json bool
	lrat, extended, verify, minimal, extend   bool

	assumptions  []cnf.Lit // nil without --assume
	all, anyCube bool
	maxModels    int64

	task        *logicTask
	formulas    []string
	ascii       bool
	explanation explanation

	experiment bench.Experiment
	comparison bench.ReportOptions
	widths     []int // the numbers of workers to compare

	slurm     submission
	spread    spread
	folder    string // of an experiment or a job
	taskIndex int
	attached  bool // to standard input
}

// configure checks the whole command line before any work is done.
func configure(cmd *command, c *cli.Context, flagged map[string]bool) (*config, error) {
	cfg, files := &config{flagged: flagged}, c.Args().Slice()
	if err := apply(cmd.options, c, cfg); err != nil {
		return nil, err
	}
	if slices.Contains(files, "") && cmd != logicCommand {
		return nil, errors.New("the name of a file is empty")
	}
	if len(files) > 0 && files[0] != "-" {
		cfg.input = files[0]
	}
	if err := cmd.files(cfg, files); err != nil {
		return nil, err
	}
	if cfg.Memory == 0 {
		cfg.Memory = machine.Memory()
	}
	roster, err := cfg.Roster()
	cfg.Jobs = len(roster)
	return cfg, err
}

// fitThreads returns a warning if it has to leave workers out.
func (c *config) fitThreads() (warning string) {
	if most := machine.Threads(); c.Jobs > most {
		warning = fmt.Sprintf("starting %d of %d workers: no more fit under ulimit", most, c.Jobs)
		c.Jobs, c.Workers = most, c.Workers[:min(most, len(c.Workers))]
	}
	return warning
}
