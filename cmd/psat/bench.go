package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/psat/psat/bench"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/stop"
)

// exitFaults is the exit code of a report with wrong or contradictory answers.
const exitFaults = 2

const benchExitCodes = `The exit code is 0, or 2 if an answer is wrong or contradicts another, or 1
for an error.`

var benchRunCommand = &command{
	name:    "psat bench run",
	summary: "compare heuristics or solvers on a set of instances",
	usage:   "psat bench run [options] --out DIR FILE|FOLDER|@LIST...",
	description: `Each contender runs on each instance in a process of its own, and then a report
is printed. The same command again runs only what DIR lacks. The contenders are
every --arm, and psat with each combination of the settings that are listed.

In an arm, {file}, {seed} and {proof} are replaced; without {file} the instance
comes last. No shell sees the command, and "psat" is this program.

` + benchExitCodes + `

Examples:
  psat bench run --heuristic vsids,jw,dlis --time 60 --out results/ instances/
  psat bench run --arm 'ours=psat -j 2' --arm 'kissat=kissat -q' --seeds 3 --out results/ @list.txt
  psat bench run --slurm --partition short --heuristic vsids,jw --out results/ instances/`,
	options: slices.Concat(benchRunOptions, sbatchOptions, benchOptions),
	files: func(cfg *config, files []string) error {
		cfg.experiment.Instances, cfg.experiment.Dir = files, cfg.output
		if cfg.output == "" {
			return errors.New("--out must name a folder for the records")
		}
		if cfg.slurm.isUsed() && !cfg.slurm.wanted {
			return errors.New("--partition, --account, --sbatch, --max-queued, --max-running and --dry-run need --slurm")
		}
		cfg.addContenders()
		return cfg.checkContenders()
	},
	run:       runBench,
	delegates: true,
}

var benchReportCommand = &command{
	name:    "psat bench report",
	summary: "report on the runs that psat bench run has recorded",
	usage:   "psat bench report [options] DIR",
	description: `The report is printed, and written to DIR as report.html, CSV tables and SVG
plots. scatter.svg shows the best two contenders; --only picks others.

` + benchExitCodes + `

Examples:
  psat bench report results/
  psat bench report --only vsids --only dlis --out figure/ results/`,
	options: slices.Concat(benchReportOptions, benchOptions),
	files: func(cfg *config, files []string) error {
		if len(files) != 1 {
			return errors.New("psat bench report takes one folder of records")
		}
		cfg.experiment.Dir = files[0]
		return nil
	},
	run:       reportBench,
	delegates: true,
}

func runBench(j *job) (exitCode int, err error) {
	progress := &benchProgress{out: j.stderr, quiet: j.quiet}
	e := j.experiment
	e.Expect, e.Progress, e.Notice = j.comparison.Expect, progress.show, j.report.warn
	if j.slurm.wanted {
		return submitBench(j, e)
	}
	err = bench.Run(j.ctx, e)
	progress.end()
	if j.watch.Stopped(err) {
		return exitError, fmt.Errorf("%w: the finished runs are kept, and the same command goes on from there", err)
	} else if err != nil {
		return exitError, err
	}
	j.comparison.Time = e.Time
	return reportBench(j)
}

func reportBench(j *job) (exitCode int, err error) {
	report, err := stop.Await(j.watch, stopGrace, func() (*bench.Report, error) { return bench.Compare(j.experiment.Dir, j.comparison) })
	if err != nil {
		return exitError, err
	}
	if err := j.print("the report", report.WriteText); err != nil {
		return exitError, err
	}
	defer j.watch.Hold()()
	dir := cmp.Or(j.output, j.experiment.Dir)
	if err := report.WriteFiles(dir); err != nil {
		return exitError, fmt.Errorf("cannot write the report (psat bench report --out names another folder): %w", err)
	}
	if !j.quiet {
		err = j.printText(fmt.Sprintf("\nplots and tables: %s\n", naming.Printable(filepath.Join(dir, "report.html"))))
	}
	if len(report.Faults()) > 0 {
		return exitFaults, err
	}
	return 0, err
}
