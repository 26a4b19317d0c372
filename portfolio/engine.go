package portfolio

import (
	"context"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/worker"
)

// engine is what a race needs of a worker. Tests put faulty ones in its place.
type engine interface {
	Reconnect(cdcl.Options)
	// Search is cdcl.Solver.Solve, with pauses for the jobs.
	Search(ctx context.Context, assumptions []cnf.Lit, jobs []worker.Job) (cnf.Status, error)
	Handle() worker.Handle
	Model() *cnf.Model
	Failed() []cnf.Lit
	Stats() cdcl.Stats
}

type starter func(context.Context, *cnf.Formula, cdcl.Options) (engine, error)

func startCDCL(ctx context.Context, f *cnf.Formula, opts cdcl.Options) (engine, error) {
	s, err := cdcl.New(ctx, f, opts)
	return cdclEngine{s}, err
}

type cdclEngine struct{ *cdcl.Solver }

func (e cdclEngine) Search(ctx context.Context, assumptions []cnf.Lit, jobs []worker.Job) (cnf.Status, error) {
	return worker.Solve(ctx, e.Handle(), assumptions, jobs...)
}
