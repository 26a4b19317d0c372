package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/zstd"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster/checkpoint"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/formula/standalone"
	"github.com/psat/psat/internal/sys/durable"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/mem"
)

// Plan says how a new job is prepared.
type Plan struct {
	Cubes    int
	Proof    string
	Disabled simplify.Techniques
	// Parameters are for the simplifier. The folder does not keep them: each task has its own.
	Parameters cdcl.Parameters
	// Budget has been charged with the formula.
	Budget *mem.Budget
	Log    func(line string)
}

// Prepare returns the formula's job in the folder, which it makes if there is none. If
// another process makes one meanwhile, it returns that.
func Prepare(ctx context.Context, dir string, f *cnf.Formula, plan Plan) (*Job, error) {
	input := checkpoint.FingerprintOf(f)
	j, err := Open(dir)
	if errors.Is(err, fs.ErrNotExist) {
		failure := create(ctx, dir, f, input, plan)
		j, err = Open(dir)
		if errors.Is(err, fs.ErrNotExist) {
			err = cmp.Or(failure, err)
		} else if failure != nil && err == nil {
			plan.Log("another process has prepared the job meanwhile")
		}
	}
	switch {
	case err != nil:
		return nil, err
	case j.Input != hex.EncodeToString(input[:]):
		return nil, fmt.Errorf("%q holds the job of another formula", dir)
	case plan.Proof != "" && j.Proof == "":
		return nil, fmt.Errorf("the job in %q was started without a proof: give another folder", dir)
	}
	j.Budget = plan.Budget
	return j, nil
}

func create(ctx context.Context, dir string, f *cnf.Formula, input checkpoint.Fingerprint, plan Plan) (err error) {
	j := &Job{manifest: manifest{ID: rand.Text(), Input: hex.EncodeToString(input[:]), Proof: plan.Proof}}
	if j.dir, err = filepath.Abs(dir); err != nil {
		return err
	}
	if err := j.makeFolders(); err != nil {
		return err
	}
	stage := j.stage()
	err = stage.fill(ctx, f, input, plan)
	if err == nil {
		err = writeRecord(j.path(jobFile), "", stage.manifest) // last, since it makes the folder a job
	}
	// NFS may report a failure for a write that took place.
	if winner, _ := readRecord[manifest](j.path(jobFile), ""); err != nil && winner.ID != j.ID {
		os.RemoveAll(stage.dir)
	}
	return err
}

// fill writes all but the manifest.
func (j *Job) fill(ctx context.Context, f *cnf.Formula, input checkpoint.Fingerprint, plan Plan) error {
	if err := j.makeFolders(); err != nil {
		return err
	}
	g, err := j.simplify(ctx, f, plan)
	if err != nil {
		return err
	}
	j.Simplified = fingerprint(g.Formula)
	if err := cmp.Or(j.saveInput(f), (&checkpoint.State{Input: input, Generation: g}).Save(j.path(simplifiedFile))); err != nil {
		return err
	}
	return j.splitFirst(ctx, f, g, plan)
}

func (j *Job) simplify(ctx context.Context, f *cnf.Formula, plan Plan) (g *simplify.Generation, err error) {
	opts := standalone.Options{
		Jobs: machine.CPUs(), Disabled: plan.Disabled, Parameters: plan.Parameters, Memory: plan.Budget.Rest(f.Bytes()),
		Made: func(g *simplify.Generation) { plan.Log(g.String()) },
	}
	var log *proofLog
	if j.Proof != "" {
		if log, err = j.newProofLog(); err != nil {
			return nil, err
		}
		defer log.close()
		opts.Proof = log
	}
	g, reason := standalone.Simplify(ctx, f, opts)
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case reason != nil && log != nil: // the proof holds half a round
		return nil, fmt.Errorf("cannot simplify the formula (--no-simplify leaves that out): %w", reason)
	case reason != nil:
		plan.Log(fmt.Sprintf("simplifying ends early: %v", reason))
	case log != nil:
		j.Simplifying, err = log.commit()
	}
	return g, err
}

func (j *Job) saveInput(f *cnf.Formula) error {
	return durable.Write(j.path(inputFile), func(file io.Writer) error {
		packed, err := zstd.NewWriter(file, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(2))
		if err != nil {
			return err
		}
		return cmp.Or(cnf.Write(packed, f), packed.Close())
	})
}

func (j *Job) splitFirst(ctx context.Context, input *cnf.Formula, g *simplify.Generation, plan Plan) error {
	room := plan.Budget.Left()
	if g.Formula != input {
		room -= g.Formula.Bytes() + input.Bytes() // the second for the clauses that were set aside
	}
	branches, model, err := (&splitter{formula: g.Formula, memory: mem.Exactly(max(room, 1))}).split(ctx, cube{}, plan.Cubes)
	switch {
	case errors.Is(err, cdcl.ErrMemory):
		return fmt.Errorf("%w for splitting the formula", err)
	case err != nil:
		return err
	case model != nil:
		plan.Log("found a model while splitting")
		return j.publishModel(g.Extend(model))
	}
	plan.Log(fmt.Sprintf("split into %d cubes", max(len(branches), 1)))
	return j.publishSplit(cube{}, branches)
}
