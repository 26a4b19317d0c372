package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/portfolio"
)

const (
	// partsPerSplit is into how many a task splits a cube.
	partsPerSplit = 8
	// A task looks at the others' findings after this share of a cube's time, and then
	// at twice that, and so on. If it finds tasks without work, it splits the cube early.
	firstLookDivisor = 64
	// modelPoll is how often it looks for a model, and a task without work for a cube.
	modelPoll = time.Second
	// lostAfter is the multiple of a cube's time after which its claim is taken for lost.
	lostAfter = 1.25
	// splitterSpare is the memory that the splitter gets for its learnt clauses.
	splitterSpare = 256 << 20
)

// These end the search of a cube.
var (
	errSettled = errors.New("another task has settled it")
	errTooHard = errors.New("it is to be split")
)

// Task is one of a job's processes.
type Task struct {
	// Name marks its claims, and is the same if it is started again.
	Name         string
	Index, Tasks int
	// CubeTime is how long a cube is searched before it is split. Each split above
	// the cube adds as much, so that splitting cannot go on without any progress.
	CubeTime time.Duration
	Solver   portfolio.Options
	Log      func(line string)
}

func (t *Task) timeFor(l leaf) time.Duration { return t.CubeTime * time.Duration(max(l.splits, 1)) }

// taskRunner is a Task at work. Its solver lasts from cube to cube.
type taskRunner struct {
	Task
	*board
	claims     claims
	generation *simplify.Generation
	solver     *portfolio.Solver
	splitter   splitter
	proof      *proofLog // if the job has one
	last       cube      // after which it looks for the next
	watch      func()    // called during the search of a cube
}

// Work takes cubes until the job has its answer, or ctx ends with the cause returned.
func (j *Job) Work(ctx context.Context, t Task) error {
	w := &taskRunner{Task: t, board: newBoard(j)}
	defer func() { w.proof.close() }()
	if err := j.releaseLost(func(owner string) bool { return owner == t.Name }); err != nil {
		return err
	}
	for pause := time.Millisecond; ctx.Err() == nil; {
		if finished, err := w.isFinished(); err != nil || finished {
			return err
		}
		worked, err := w.takeCube(ctx)
		if err != nil {
			return err
		}
		pause = min(2*pause, modelPoll, t.CubeTime)
		if worked {
			pause = time.Millisecond
			continue
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
	return context.Cause(ctx)
}

// isFinished does not trust the task's own view of the folder, in which a finding may have
// been removed and made anew, or replaced by an older psat.
func (w *taskRunner) isFinished() (bool, error) {
	if err := w.refreshView(); err != nil || w.job.hasModel() {
		return err == nil, err
	}
	if len(w.open) > 0 {
		return false, nil
	}
	w.board = newBoard(w.job)
	err := w.refreshView()
	return len(w.open) == 0, err
}

// refreshView reads the claims first, since a task gives up its claim after its finding.
func (w *taskRunner) refreshView() (err error) {
	if w.claims, err = w.job.readClaims(w.claims); err != nil {
		return err
	}
	return w.refresh()
}

// takeCube works on the next free one, if there is any. Tasks start far apart in the
// tree and then keep to their neighbourhood, where what they have learnt applies.
func (w *taskRunner) takeCube(ctx context.Context) (worked bool, err error) {
	start := w.Index % w.Tasks * len(w.open) / w.Tasks
	if w.last != nil {
		start, _ = slices.BinarySearchFunc(w.open, w.last, func(l leaf, c cube) int { return slices.Compare(l.cube, c) })
	}
	for i := range w.open {
		l := w.open[(start+i)%len(w.open)]
		c := w.claims[l.name]
		if c.number > 0 && time.Since(c.seen).Seconds() < lostAfter*w.timeFor(l).Seconds() {
			continue
		}
		if mine, err := w.job.claim(l.name, c.number+1, w.Name); err != nil {
			return false, err
		} else if mine {
			w.last, err = l.cube, w.solveCube(ctx, l)
			w.job.release(l.name, c.number+1)
			return true, err
		}
	}
	return false, nil
}

func (w *taskRunner) load() (err error) {
	if w.generation, err = w.job.loadSimplified(); err != nil {
		return err
	}
	f, opts := w.generation.Formula, w.Solver
	// The splitter is one more worker, which learns little.
	forSplitter := min(2*cdcl.Footprint(f, cdcl.Strategy{})+splitterSpare, w.job.Budget.Left()/3)
	if !w.job.Budget.Reserve(forSplitter) || w.job.Budget.Left() < f.Bytes() {
		return fmt.Errorf("%w for the formula", cdcl.ErrMemory)
	}
	w.splitter = splitter{formula: f, memory: mem.Exactly(max(forSplitter, 1))}
	opts.Memory = w.job.Budget.Rest(0)
	opts.Seed += uint64(w.Index)
	opts.Progress, opts.Notice = func([]portfolio.Worker) { w.watch() }, w.Log
	if w.job.Proof != "" {
		if w.proof, err = w.job.newProofLog(); err != nil {
			return err
		}
		opts.Proof = w.proof
	}
	if w.solver, err = portfolio.New(opts); err != nil {
		return err
	}
	return w.solver.AddFormula(f)
}

// solveCube publishes what it finds about a cube.
func (w *taskRunner) solveCube(ctx context.Context, l leaf) error {
	if w.solver == nil {
		if err := w.load(); err != nil {
			return err
		}
	}
	started := time.Now()
	for {
		result, err := w.search(ctx, l)
		if errors.Is(result.Reason, errTooHard) {
			var branches []cube
			if branches, result.Model, err = w.splitter.split(ctx, l.cube, partsPerSplit); len(branches) > 0 {
				w.Log(fmt.Sprintf("split %v into %d", l.cube, len(branches)))
				return w.job.publishSplit(l.cube, branches)
			}
			if errors.Is(err, cdcl.ErrMemory) {
				w.Log("out of memory for splitting: the cube gets more time")
				w.splitter, err = splitter{formula: w.splitter.formula, memory: mem.Exactly(w.splitter.memory.Limit())}, nil
			}
		}
		switch {
		case err != nil:
			return err
		case result.Model != nil:
			w.Log(fmt.Sprintf("found a model in %v", l.cube))
			return w.job.publishModel(w.generation.Extend(result.Model))
		case result.Status == cnf.Unsatisfiable:
			return w.publishRefutation(refutation{Cube: l.cube, Failed: result.Failed, Seconds: time.Since(started).Seconds()})
		case errors.Is(result.Reason, errSettled):
			return nil
		case !errors.Is(result.Reason, errTooHard):
			return result.Reason
		}
		l.splits = 2*l.splits + 1 // the splitter finds it easy, so it gets more time
	}
}

// search solves under the cube, and watches the time and the other tasks meanwhile.
func (w *taskRunner) search(ctx context.Context, l leaf) (portfolio.Result, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	started, limit := time.Now(), w.timeFor(l)
	nextLook, nextPoll := limit/firstLookDivisor, modelPoll
	w.watch = func() {
		switch spent := time.Since(started); {
		case ctx.Err() != nil:
		case spent >= nextLook:
			if err := w.refreshView(); err != nil {
				stop(err)
			} else if !w.isOpen(l.name) {
				stop(errSettled)
			} else if spent >= limit || len(w.open) < w.Tasks && len(w.claims) >= len(w.open) {
				stop(errTooHard)
			}
			nextLook = min(2*spent, limit)
		case spent >= nextPoll:
			nextPoll = spent + modelPoll
			if w.job.hasModel() {
				stop(errSettled)
			}
		}
	}
	return w.solver.Solve(ctx, l.cube...)
}

// publishRefutation has the proof on the disk before the finding that leans on it.
func (w *taskRunner) publishRefutation(r refutation) (err error) {
	if w.proof != nil {
		if r.Proof, err = w.proof.commit(); err != nil {
			return err
		}
	}
	w.Log(fmt.Sprintf("refuted %v in %.2f s", r.Cube, r.Seconds))
	return publish(w.job, r, refutedDir, r.Cube.name())
}
