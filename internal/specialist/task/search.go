package task

import (
	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/seam"
	"github.com/psat/psat/internal/specialist/gf2"
)

// Search solves a formula of the specialist's making, and the systems if there are
// any, on a worker that trades nothing. So the formula need not follow from the
// input. The answer is about that formula, and has no proof.
func (t *Task) Search(f *cnf.Formula, systems []gf2.System) Answer {
	t.Unlogged = true
	parts := seam.Parts{Systems: systems}
	if systems == nil {
		parts.Member = simplify.NewTeam(f, 1, t.Disabled)[0]
	}
	var worker *cdcl.Solver
	var counted int64
	opts := cdcl.Options{Strategy: cdcl.Strategy{Seed: t.Seed}, Memory: &lender{t}, Progress: func() {
		ticks := worker.Stats().Ticks
		t.Spend(int(ticks - counted))
		counted = ticks
	}}
	t.Prepay(4 * f.Literals())
	worker, err := cdcl.New(seam.With(t.ctx, parts), f, opts)
	if err != nil {
		return Answer{}
	}
	status, _ := worker.Solve(t.ctx) // an error comes with cnf.Unknown
	return Answer{Status: status, Model: worker.Model()}
}

// Simplifier returns one whose work and memory are the specialist's.
func (t *Task) Simplifier() *simplify.Simplifier {
	return &simplify.Simplifier{Disabled: t.Disabled, Memory: &lender{t}, Spend: func(ticks int64) bool {
		t.Spend(int(ticks))
		return true
	}}
}

// lender is the task's memory as a mem.Source. A shortage ends the specialist.
type lender struct{ t *Task }

func (l *lender) Reserve(bytes int64) bool {
	l.t.memory.Reserve(bytes)
	return true
}

func (l *lender) Release(bytes int64) { l.t.memory.Release(bytes) }
