package portfolio

import (
	"context"
	"slices"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/specialist"
	"github.com/psat/psat/internal/specialist/task"
	"github.com/psat/psat/internal/sys/team"
	"github.com/psat/psat/internal/worker"
)

// Specialists take turns with the workers. They go to the last ones, away from the leader,
// and each to its own if there are enough.

// hostHeuristics are those whose workers take specialists, and vivify. The textbook ones stay as they are.
var hostHeuristics = []cdcl.Heuristic{"default", "focused", "stable", "jw+vsids", "dlis+vsids"}

const (
	// workersPerHost is how many workers there are for each that has specialists.
	workersPerHost = 2
	// maxWeight is how many times their usual share specialists get among many workers.
	maxWeight = 8
)

func (r *runner) isTuned() bool {
	return r.Algorithm.Learns() && slices.Contains(hostHeuristics, r.Heuristic)
}

func (o Options) wantsSpecialists(leader cdcl.Strategy) bool {
	return leader.Algorithm.Learns() && slices.ContainsFunc(specialist.Kinds, func(k specialist.Kind) bool { return !o.disables(Technique(k.Name)) })
}

// dealSpecialists gives each of them to a runner.
func (p *pool) dealSpecialists() {
	var hosts []int
	for id := p.started() - 1; id >= 0 && len(hosts) < max(p.started()/workersPerHost, 1); id-- {
		if p.runners[id].isTuned() {
			hosts = append(hosts, id)
		}
	}
	if len(hosts) > 0 && !p.opts.disables(walk) && p.journal == nil {
		p.walker = hosts[min(len(specialist.Kinds), len(hosts)-1)]
		if p.started() > 1 && !p.opts.Deterministic && !p.opts.NoShare {
			p.board = new(worker.Board)
		}
	}
	if len(hosts) == 0 || !p.opts.wantsSpecialists(p.runners[0].Strategy) || p.leavesSpecialistsToOthers() {
		return
	} else if p.opts.Proof != nil && p.opts.Bridge != nil && !p.opts.Bridge.KeepsInput {
		p.mail.log("the specialists are off under this proof")
		return
	}
	kinds := specialist.Kinds
	if p.opts.reduction != nil {
		kinds = specialist.After(p.opts.reduction)
	}
	dealt := 0
	for _, kind := range kinds {
		if !p.opts.disables(Technique(kind.Name)) {
			host := &p.runners[hosts[dealt%len(hosts)]]
			host.kinds, dealt = append(host.kinds, kind), dealt+1
		}
	}
	for _, id := range hosts {
		if host := &p.runners[id]; host.kinds != nil {
			host.releaseInput, host.translator = p.common.HoldRetired(), p.common.Translator(id)
		}
	}
}

// leavesSpecialistsToOthers holds for some of the nodes that have one worker. A specialist does
// the same on every node, and one that claims its host's time would stop all search. A node in
// the seat of a former one runs them, since those that did may be gone too.
func (p *pool) leavesSpecialistsToOthers() bool {
	b := p.opts.Bridge
	return b != nil && p.started() == 1 && b.Seat%workersPerHost != 0 && int(b.Number) == b.Seat
}

// weight is how many times their usual share the specialists get.
func (p *pool) weight() float64 {
	return min(float64(p.started())/workersPerHost, maxWeight) * max(p.opts.speedup, 1)
}

// latitude says what may take the input's place. A run that resumes, or is a node's, has
// work that it would lose, and a Solver's clauses must keep all their models.
func (p *pool) latitude() task.Latitude {
	switch k := p.checkpointer; {
	case p.journal != nil || p.opts.Bridge != nil || k != nil && k.resumes:
		return task.KeepInput
	case k != nil:
		return task.KeepConsequences
	}
	return task.KeepAnswer
}

// onAllCores shares out a specialist's work. The other workers go on beside it.
func (r *race) onAllCores(n int, do func(i int)) {
	cores := team.New(min(n, r.started()))
	defer cores.Close()
	cores.Run(n, func(_, task int) { do(task) })
}

// finishProof writes a winning specialist's steps, once all workers have ended. If that is
// cut short, there is no answer.
func (r *race) finishProof(ctx context.Context, log *proof.Writer) {
	reduction := r.verdict.Reduction
	if log == nil || r.verdict.Prove == nil && reduction == nil || r.fault != nil {
		return
	}
	stream := log.Stream(r.answer.Winner)
	defer stream.Close()
	to := task.Sequel{Proof: stream, Highest: max(log.Highest(), r.formula.Vars(), r.opts.firstGeneration(r.formula).Formula.Vars()), Assumptions: r.answer.Failed}
	if r.opts.reduction == nil {
		to.Gaps = r.formula
	}
	var err error
	if reduction != nil {
		reduction.Generation, err = reduction.Log(ctx, to)
	} else {
		err = r.verdict.Refute(ctx, to)
	}
	if err != nil {
		r.answer, r.verdict, r.runners[0].ended = noAnswer(), task.Answer{}, err
	}
}
