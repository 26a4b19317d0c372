package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	"github.com/psat/psat/internal/cluster"
	"github.com/psat/psat/internal/cluster/slurm"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/internal/sys/stop"
)

const (
	defaultCubeTime = time.Minute
	cubesPerTask    = 8
	maxTasks        = 1 << 16
)

// spread is what the options say about a job on many tasks.
type spread struct {
	tasks, cubes int
	cubeTime     time.Duration
	// time is each task's on Slurm.
	time  time.Duration
	local bool
	// jobs and memory are each task's, or 0 if they were not given.
	jobs   int
	memory int64
}

var taskOptions = []option{
	{name: "tasks", value: "N", help: "how many processes work on the formula", set: into(countUpTo(maxTasks), func(c *config) *int { return &c.spread.tasks })},
	{
		name: "cube-time", value: "TIME", help: "how long a cube is searched before it is split again (default: 60 seconds)",
		set: func(c *config, value string) (err error) {
			if c.spread.cubeTime, err = parseDuration(value); err == nil && (c.spread.cubeTime == 0 || c.spread.cubeTime > 1000*time.Hour) {
				err = errors.New("it must lie above 0, and be at most 1000h")
			}
			return err
		},
	},
}

var clusterSolveCommand = &command{
	name:    "psat cluster solve",
	summary: "split one hard formula over the tasks of a Slurm job array",
	usage:   "psat cluster solve [options] FILE --dir JOB --tasks N",
	description: `The formula is simplified and split into cubes in the folder JOB, which the nodes
must share. The command submits the tasks and returns; psat cluster status and
psat cluster result read the folder. The same command again replaces the tasks
that have left the queue, and loses no refuted cube.

With --local the tasks are processes on this machine, and the command ends as
psat cluster result does.

Examples:
  psat cluster solve hard.cnf.xz --dir job --tasks 64 -j 16 --partition long
  psat cluster solve hard.cnf.xz --dir job --tasks 4 --local --proof hard.drat`,
	options: slices.Concat([]option{
		{name: "dir", value: "JOB", help: "the job's folder", set: path(func(c *config) *string { return &c.folder })},
	}, taskOptions, []option{
		{name: "cubes", value: "N", help: "into how many cubes to split at first (default: 8 for each task)", set: into(countUpTo(cubesPerTask*maxTasks), func(c *config) *int { return &c.spread.cubes })},
		{name: "local", help: "run the tasks on this machine, and wait for the answer", set: toggle(func(c *config) *bool { return &c.spread.local })},
		{name: "jobs", aliases: []string{"j"}, value: "N", help: "workers, and CPUs, of each task (default: what it is allotted)", set: into(parseJobs, func(c *config) *int { return &c.spread.jobs })},
		{name: "memory", value: "SIZE", help: "memory of each task (default: what it is allotted)", set: into(parseSize, func(c *config) *int64 { return &c.spread.memory })},
		{
			name: "time", aliases: []string{"t"}, value: "LIMIT", help: "wall-time limit of each task on Slurm, or of the whole with --local",
			set: into(parseDuration, func(c *config) *time.Duration { return &c.timeout }),
		},
		{name: "proof", value: "FILE", help: "keep proofs, to be joined into FILE with the result", set: path(func(c *config) *string { return &c.proof })},
	}, sbatchOptions, only("seed", "no-simplify", "strict", "relaxed", "quiet", "no-model", "no-binary", "force")),
	files: clusterSolveFiles,
	run:   clusterSolve,
}

var clusterTaskCommand = &command{
	name:        "psat cluster task",
	usage:       "psat cluster task [options] JOB INDEX",
	description: "psat cluster solve has each of its tasks run this.",
	options: slices.Concat(taskOptions, only("jobs", "memory", "seed", "no-simplify"), []option{
		{name: "attached", unlisted: true, set: toggle(func(c *config) *bool { return &c.attached })},
	}),
	files: taskFiles,
	run:   clusterTask,
}

func clusterSolveFiles(cfg *config, files []string) error {
	s := &cfg.spread
	switch {
	case len(files) > 1:
		return errors.New("psat cluster solve takes one formula; --proof names the proof")
	case cfg.folder == "" || s.tasks == 0:
		return errors.New("psat cluster solve needs --dir for the job's folder, and --tasks")
	case s.local && cfg.slurm.isUsed():
		return errors.New("--local does not go with the options for Slurm")
	case s.local:
		s.jobs, s.memory = cmp.Or(s.jobs, max(machine.CPUs()/s.tasks, 1)), cmp.Or(s.memory, machine.Memory()/int64(s.tasks))
		cfg.Memory = min(s.memory, math.MaxInt64/int64(s.tasks)) * int64(s.tasks) // this process works while they do not
	default:
		s.time, cfg.timeout = cfg.timeout, 0
	}
	return nil
}

// taskCommand lacks the folder and the index.
func (c *config) taskCommand() ([]string, error) {
	program, err := ownPath()
	s := &c.spread
	command := []string{program, "cluster", "task", fmt.Sprint("--tasks=", s.tasks), fmt.Sprint("--cube-time=", cmp.Or(s.cubeTime, defaultCubeTime)), fmt.Sprint("--seed=", c.Seed)}
	if s.jobs > 0 {
		command = append(command, fmt.Sprint("--jobs=", s.jobs))
	}
	if s.memory > 0 {
		command = append(command, fmt.Sprintf("--memory=%dK", (s.memory-1)>>10+1))
	}
	if c.NoSimplify {
		command = append(command, "--no-simplify")
	}
	if s.local {
		command = append(command, "--attached")
	}
	return command, err
}

func clusterSolve(j *job) (exitCode int, err error) {
	s := &j.spread
	array := slurm.Array{
		Tasks: min(s.tasks, cmp.Or(j.slurm.maxQueued, s.tasks)), CPUs: s.jobs, Time: s.time, Memory: s.memory,
		Options: j.slurm.options, MaxRunning: j.slurm.maxRunning,
	}
	if array.Command, err = j.taskCommand(); err != nil {
		return exitError, err
	}
	if j.slurm.dryRun {
		return describeCluster(j, array)
	}
	work, err := stop.Await(j.watch, lastGrace/2, j.prepareCluster)
	if s.local && j.stopped(err) {
		return j.printCluster(noAnswer(err))
	} else if err != nil {
		return exitError, err
	}
	progress, err := work.Progress()
	switch {
	case err != nil:
		return exitError, err
	case progress.Finished() && !s.local:
		j.report.say("the job is finished: psat cluster result prints its answer")
		return 0, j.report.end()
	case !s.local:
		return 0, cmp.Or(j.submitCluster(work, array), j.report.end())
	}
	if !progress.Finished() {
		err = j.runLocally(work, array.Command)
	}
	if j.stopped(err) {
		return j.printCluster(noAnswer(err))
	} else if err != nil {
		return exitError, err
	}
	return j.concludeCluster(work)
}

func (j *job) runLocally(work *cluster.Job, command []string) error {
	defer j.watch.Allow(cluster.LocalGrace)()
	debug.FreeOSMemory() // for the tasks
	return work.RunLocal(j.ctx, command, j.spread.tasks, j.report.cubes)
}

func (j *job) submitCluster(work *cluster.Job, array slurm.Array) error {
	defer j.watch.Allow(slurm.SbatchGrace)()
	added, there, err := work.Submit(j.ctx, array)
	if errors.Is(err, slurm.ErrFull) && added+there > 0 {
		j.report.warn(fmt.Sprintf("%d tasks are left for the same command to submit later: %v", array.Tasks-added-there, err))
	} else if err != nil {
		return err
	}
	j.report.say(fmt.Sprintf("submitted %d tasks; psat cluster status and psat cluster result read %s", added, naming.Printable(j.folder)))
	return nil
}

func describeCluster(j *job, array slurm.Array) (exitCode int, err error) {
	dir, err := filepath.Abs(j.folder)
	if err == nil {
		array, err = cluster.Place(dir, array)
	}
	if err == nil {
		err = j.printText(array.Describe(j.ctx))
	}
	return 0, err
}

func (j *job) prepareCluster() (work *cluster.Job, err error) {
	input, err := j.open(j.input)
	if err != nil {
		return nil, err
	}
	if err := slurm.Available(); err != nil && !j.spread.local && !isFinished(j.folder) {
		return nil, fmt.Errorf("%w With --local the tasks run on this machine", err)
	}
	plan := cluster.Plan{Cubes: cmp.Or(j.spread.cubes, cubesPerTask*j.spread.tasks), Budget: j.budget, Log: j.report.say}
	if j.NoSimplify {
		plan.Disabled = simplify.All
	}
	if j.proof != "" {
		if cluster.WouldOwn(j.folder, j.proof) {
			return nil, fmt.Errorf("cannot write the proof: %w", output.Refuse(j.proof, "is part of a cluster job"))
		}
		if err := j.outputs.Check(clusterProof, j.proof); err != nil {
			return nil, err
		} else if plan.Proof, err = filepath.Abs(j.proof); err != nil {
			return nil, err
		}
	}
	f, err := j.read(input, nil)
	if err != nil {
		return nil, err
	}
	defer j.release(f)
	return cluster.Prepare(j.ctx, j.folder, f, plan)
}

func isFinished(folder string) bool {
	work, err := cluster.Open(folder)
	if err != nil {
		return false
	}
	progress, err := work.Progress()
	return err == nil && progress.Finished()
}

func clusterTask(j *job) (exitCode int, err error) {
	if j.attached {
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin) // any end will do
			j.watch.Stop(errors.New("psat cluster solve has ended"))
		}()
	}
	work, err := j.openCluster()
	if err != nil {
		return exitError, err
	}
	defer j.watch.Allow(cluster.LocalGrace)() // to give up its claim
	err = work.Work(j.ctx, cluster.Task{
		Name: cmp.Or(slurm.Self(), cluster.LocalName(j.taskIndex)), Index: j.taskIndex, Tasks: max(j.spread.tasks, 1),
		CubeTime: cmp.Or(j.spread.cubeTime, defaultCubeTime), Solver: j.Options, Log: j.report.say,
	})
	if err != nil {
		return exitError, err
	}
	if slurm.Self() != "" {
		if err := work.CancelOthers(j.ctx); err != nil && j.ctx.Err() == nil {
			j.report.warn(fmt.Sprintf("the other tasks are left to end by themselves: %v", err))
		}
	}
	return 0, nil
}
