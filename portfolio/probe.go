package portfolio

import (
	"cmp"
	"context"
	"math"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/common"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/worker"
)

// Some large formulas have a model that lucky phases or a short search find at once, and that
// simplification hides. After an opening no worker has seen the input, so one probes it later,
// once the race has lasted long enough for that to cost little.

// probeJob is a worker.Job.
type probeJob struct {
	due    int64
	search func() (model *cnf.Model, ticks int64)
	model  *cnf.Model
}

// startProbe returns nil unless the worker is to probe. It has the worker's own limits.
func (r *race) startProbe(ctx context.Context, id int, opts cdcl.Options) *probeJob {
	if r.opening == nil || id != min(common.Host+1, r.started()-1) {
		return nil
	}
	literals := int64(r.formula.Literals())
	ticks := max(r.tuning.FirstSearch+r.tuning.FirstSearchPerLiteral*literals, 1)
	opts.Strategy, opts.Port, opts.Proof, opts.Memory = r.worker(common.Host).Strategy, nil, nil, spare{r.runners[id].account}
	opts.MaxTicks = min(cmp.Or(opts.MaxTicks, ticks), ticks)
	opts.Internal = &worker.Setup{Trial: r.opts.Trial, Meter: r.opts.Meter.Thread(id)}
	return &probeJob{
		due:    r.tuning.ProbeDelay * literals / int64(r.started()),
		search: func() (*cnf.Model, int64) { return r.probe(ctx, opts) },
	}
}

// probe has no use for a refutation, which would have no proof, nor for an error.
func (r *race) probe(ctx context.Context, opts cdcl.Options) (model *cnf.Model, ticks int64) {
	lent := mem.Ledger{Source: opts.Memory}
	defer lent.Close()
	bytes := cdcl.Footprint(r.formula, opts.Strategy) * 5 / 4
	if !lent.Try(bytes) {
		if r.opts.Deterministic {
			r.mail.notice(mayNotRepeat)
		}
		return nil, 0
	}
	opts.Memory = mem.Exactly(bytes)
	e, err := r.start(ctx, r.formula, opts)
	if err != nil {
		return nil, 0
	}
	defer e.Handle().Free()
	_, _ = e.Search(ctx, nil, nil)
	return e.Model(), e.Stats().Ticks
}

func (j *probeJob) Due() int64 { return j.due }

func (j *probeJob) Turn(w worker.Handle) {
	model, ticks := j.search()
	j.model, j.due = model, math.MaxInt64
	w.Lend(ticks)
	if model != nil {
		w.Stop()
	}
}
