package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/psat/psat/internal/cluster/slurm"
)

// Slurm says how Submit hands an experiment to a cluster.
type Slurm struct {
	// Program is the psat command that the tasks run, as the nodes see it.
	Program string
	// Options are passed on to sbatch.
	Options []string
	// DryRun, if set, gets the scripts, and nothing is submitted or written.
	DryRun io.Writer
	// MaxQueued, if positive, is the most tasks of the experiment that are in the queue at
	// a time, and MaxRunning the most that run.
	MaxQueued, MaxRunning int
}

// A task asks for more than its run's limits, to copy the instance and check the answer.
const (
	taskTimeFactor = 2
	taskTimeSlack  = 5 * time.Minute
	taskMemory     = 512 << 20
)

// Submit hands the runs that are neither recorded nor in the queue to Slurm, a task
// for each, and returns their number without waiting. Cores only limits a run's width.
// Runs for which the queue has no room are left for the next call, with a notice.
func Submit(ctx context.Context, e Experiment, to Slurm) (submitted int, err error) {
	e.Cores, e.remote = cmp.Or(e.Cores, math.MaxUint16), true
	if err := cmp.Or(e.complete(), slurm.Check(to.Options)); err != nil {
		return 0, err
	}
	s := &submission{session: session{Experiment: e}, to: to}
	if s.Dir, err = filepath.Abs(e.Dir); err != nil {
		return 0, err
	}
	if s.solvers, err = e.resolveContenders(); err != nil {
		return 0, err
	}
	if s.instances, err = e.findInstances(ctx); err != nil {
		return 0, err
	}
	if s.state, err = readFolderState(ctx, s.Dir); err != nil {
		return 0, err
	}
	if err := e.checkShuffling(s.state.records); err != nil {
		return 0, err
	}
	byWidth, wanted := map[int][]task{}, 0
	for _, t := range s.plan(s.state.records) {
		if _, queued := s.state.queued[t.key()]; !queued {
			byWidth[t.solver.limits.Cores] = append(byWidth[t.solver.limits.Cores], t)
			wanted++
		}
	}
	if wanted > 0 && to.DryRun == nil {
		if err := slurm.Available(); err != nil {
			return 0, fmt.Errorf("%w Without --slurm the runs are made on this machine", err)
		}
	}
	s.after = slurm.JobsOf(s.state.tasks)
	for _, width := range slices.Sorted(maps.Keys(byWidth)) {
		if err := s.submit(ctx, byWidth[width]); err != nil {
			return s.taken, fmt.Errorf("%w\nthe same command submits the runs that are still missing", err)
		}
	}
	if s.full != nil && s.taken+len(s.state.tasks) == 0 {
		return 0, s.full
	}
	if s.taken < wanted {
		s.Notice(fmt.Sprintf("%d runs are left for the same command to submit later: %v", wanted-s.taken, cmp.Or(s.full, fmt.Errorf("at most %d are to be queued", to.MaxQueued))))
	}
	return s.taken, nil
}

// submission is one call of Submit.
type submission struct {
	session
	to    Slurm
	state *folderState
	taken int
	after []slurm.Job // the latest that are in the queue
	full  error       // once the site has refused more
}

// submit makes one array of tasks that have the same width. Its plan has them all, so that
// those which find no room count as missing.
func (s *submission) submit(ctx context.Context, tasks []task) error {
	_, dir, err := slurm.Folders(s.Dir)
	if err != nil {
		return err
	}
	array := slurm.Array{
		Name: "psat-bench", Tasks: len(tasks), Command: []string{s.to.Program, "bench", "task", dir}, Dir: dir,
		CPUs: tasks[0].solver.limits.Cores, Time: taskTimeFactor*min(s.Time, math.MaxInt64/4) + taskTimeSlack, Options: s.to.Options,
		AsHere: true, MaxRunning: s.to.MaxRunning, After: s.after,
	}
	if s.Memory > 0 {
		array.Memory = s.Memory + s.Memory/4 + taskMemory
	}
	if s.full != nil {
		array.Tasks = 0
	} else if s.to.MaxQueued > 0 {
		array.Tasks = min(array.Tasks, max(s.to.MaxQueued-len(s.state.tasks)-s.taken, 0))
	}
	if s.to.DryRun != nil {
		s.taken += array.Tasks
		_, err := io.WriteString(s.to.DryRun, array.Describe(ctx))
		return err
	}
	planned := !slices.ContainsFunc(tasks, func(t task) bool { return s.state.open[t.key()] == "" })
	if planned && array.Tasks == 0 {
		return nil
	}
	if err := slurm.Reserve(dir); err != nil {
		return err
	}
	if err := s.batchOf(tasks).write(dir); err != nil || array.Tasks == 0 {
		return err
	}
	taken, err := array.Submit(ctx)
	s.taken += taken
	if errors.Is(err, slurm.ErrFull) {
		s.full, err = err, nil
	}
	if err != nil || taken == 0 && !planned {
		return err
	} else if taken == 0 { // a command that keeps trying must not fill the folder
		return os.RemoveAll(dir)
	}
	s.after, err = slurm.JobsIn(dir)
	return err
}
