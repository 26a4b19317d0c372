package command

import (
	"context"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/portfolio"
)

// dialogue answers each query of an incremental formula on a pipe as soon as it has been read.
// It is a cnf.ReadOptions.Dialogue.
type dialogue struct {
	job    solveJob
	solver *portfolio.Solver // nil until the first query
	last   portfolio.Result
	cubes  cubeHint
	// failure is what has ended the reading, without the place that the reader adds to it.
	failure error
}

// hasBegun reports whether a query has been read.
func (d *dialogue) hasBegun() bool { return d.solver != nil || d.failure != nil }

func (d *dialogue) Fits(bytes int64) bool {
	return d.solver == nil || d.solver.Handle().MakeRoom(bytes)
}

func (d *dialogue) Answer(added *cnf.Formula, assumptions []cnf.Lit) error {
	d.failure = d.answer(added, assumptions)
	return d.failure
}

func (d *dialogue) answer(added *cnf.Formula, assumptions []cnf.Lit) (err error) {
	j := d.job
	if d.solver == nil {
		if err := d.begin(added); err != nil {
			return err
		}
	} else if added.Len() > 0 {
		d.cubes.clausesBetween = true
	}
	j.report.heard(added)
	d.cubes.hadModel = d.cubes.hadModel || d.last.Status == cnf.Satisfiable
	if err := d.solver.AddFormula(added); err != nil {
		return err
	}
	d.last, err = d.solver.Solve(j.ctx, slices.Concat(assumptions, j.assumptions)...)
	if err != nil {
		return err
	}
	if d.last.Status == cnf.Unknown && j.ctx.Err() != nil {
		return context.Cause(j.ctx)
	}
	return j.report.reply(d.last)
}

func (d *dialogue) begin(first *cnf.Formula) (err error) {
	j := d.job
	if err := j.checkIncremental(); err != nil {
		return err
	}
	if j.budget.Left() < first.Bytes() { // for the solver's copy
		return cnf.ErrMemory
	}
	j.stream.loaded(nil)
	d.solver, err = portfolio.New(j.withLimits(j.reportingOptions()))
	return err
}

// end is given what the reader has returned, and returns the run's result.
func (d *dialogue) end(rest *cnf.Formula, err error) (portfolio.Result, error) {
	j := d.job
	switch {
	case d.failure != nil && j.report.hasFailedToWrite():
		return noAnswer(d.failure), nil // the report keeps the error for its end
	case d.failure != nil:
		return noAnswer(d.failure), d.failure
	case err != nil:
		return noAnswer(err), err
	}
	j.report.endDialogue()
	d.cubes.warn(j.report, d.last)
	return d.last, j.checkUnknownVariables(rest, j.assumptions, nil)
}
