package core

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/param"
	"github.com/psat/psat/internal/proof/certify"
	"github.com/psat/psat/internal/sys/mem"
)

// Minimization leaves out one clause at a time. If the rest is satisfiable, the
// clause is necessary; if not, it goes, with every other that the refutation did
// without (clause-set refinement). Each clause in doubt has a selector variable,
// assumed true to switch it on, so that one worker keeps what it learns. See
// Marques-Silva and Lynce, "On Improving MUS Extraction Algorithms", SAT 2011.

type standing uint8

const (
	inDoubt standing = iota
	necessary
	dropped
)

// reportInterval spaces the calls of Options.Found, which copy the core.
const reportInterval = 50 * time.Millisecond

type minimizer struct {
	indices   []int       // in the input
	clauses   [][]cnf.Lit // over dense variables, so that there is room for selectors
	standings []standing
	vars      int
	holding   map[cnf.Lit][]int // the clauses with each literal
}

func minimize(ctx context.Context, f *cnf.Formula, start Core, opts Options) (Outcome, error) {
	budget := mem.NewBudget(opts.Memory)
	if !budget.Reserve(f.Bytes() + minimizerBytes(f, start.Clauses)) {
		return Outcome{Status: cnf.Unsatisfiable, Core: start, Reason: fmt.Errorf("%w for making it minimal", cdcl.ErrMemory)}, nil
	}
	m := newMinimizer(f, start.Clauses)
	if m.vars+len(m.clauses) > int(cnf.MaxVar) {
		return Outcome{}, fmt.Errorf("the core's variables and clauses together are beyond the limit of %d", cnf.MaxVar)
	}
	// The assumptions fill the first levels, so rapid restarts cost nothing extra.
	own, _ := param.Split(string(opts.Parameters))
	worker := cdcl.Options{Strategy: cdcl.Strategy{Seed: opts.Seed, Parameters: cdcl.Parameters(own)}, NoShrink: opts.NoShrink}
	var stopped error
	for stopped == nil && slices.Contains(m.standings, inDoubt) {
		worker.Memory = mem.Exactly(budget.Left())
		stopped = m.settleHalf(ctx, worker, opts.Found)
	}
	if errors.Is(stopped, errWrongModel) {
		return Outcome{}, stopped
	}
	found := Core{Clauses: m.left(), Minimal: stopped == nil}
	if found.Minimal && len(found.Clauses) < len(start.Clauses) {
		// Models have shown each clause necessary; a proof must show them sufficient.
		opts.Found(Core{Clauses: found.Clauses})
		part := subset(f, found.Clauses)
		result, _, err := certify.Solve(ctx, part, opts.forSubset(f, part))
		if err != nil {
			return Outcome{}, err
		} else if result.Status == cnf.Satisfiable {
			return Outcome{}, errors.New("internal error: the minimal core is satisfiable")
		}
		stopped, found.Minimal = result.Reason, result.Reason == nil
	}
	return Outcome{Status: cnf.Unsatisfiable, Core: found, Reason: stopped}, nil
}

// minimizerBytes estimates a minimizer, with its formula but without its worker.
func minimizerBytes(f *cnf.Formula, indices []int) int64 {
	const perClause, perLiteral, perVariable = 160, 24, 200
	literals := 0
	for _, clause := range pick(f, indices) {
		literals += len(clause)
	}
	return int64(perClause*len(indices) + perLiteral*literals + perVariable*min(int(f.Vars()), literals))
}

func newMinimizer(f *cnf.Formula, indices []int) *minimizer {
	m := &minimizer{indices: indices, standings: make([]standing, len(indices)), holding: map[cnf.Lit][]int{}}
	dense := map[cnf.Var]cnf.Lit{}
	for i, clause := range pick(f, indices) {
		renamed := make([]cnf.Lit, len(clause))
		for k, l := range clause {
			if dense[l.Var()] == 0 {
				dense[l.Var()] = cnf.Lit(len(dense) + 1)
			}
			renamed[k] = dense[l.Var()]
			if l < 0 {
				renamed[k] = -renamed[k]
			}
		}
		slices.Sort(renamed)
		m.clauses = append(m.clauses, slices.Compact(renamed))
		for _, l := range m.clauses[i] {
			m.holding[l] = append(m.holding[l], i)
		}
	}
	m.vars = len(dense)
	return m
}

func (m *minimizer) selector(clause int) cnf.Lit { return cnf.Lit(m.vars + 1 + clause) }

// left returns the input's indices of the clauses that have not been dropped.
func (m *minimizer) left() (indices []int) {
	for i, s := range m.standings {
		if s != dropped {
			indices = append(indices, m.indices[i])
		}
	}
	return indices
}

var errWrongModel = errors.New("internal error: a model does not show the clause necessary")

// settleHalf builds a worker and uses it until half of the clauses in doubt are
// settled. The next has fewer selectors, which clutter what a worker learns.
func (m *minimizer) settleHalf(ctx context.Context, opts cdcl.Options, found func(Core)) error {
	var switched []int
	f := new(cnf.Formula)
	for i, clause := range m.clauses {
		if m.standings[i] == inDoubt {
			switched, clause = append(switched, i), append(slices.Clone(clause), -m.selector(i))
		}
		if m.standings[i] != dropped {
			_ = f.Add(clause...) // minimize has checked the limit
		}
	}
	worker, err := cdcl.New(ctx, f, opts)
	var assumptions []cnf.Lit
	for reported := time.Now(); err == nil; {
		doubts := slices.DeleteFunc(slices.Clone(switched), func(i int) bool { return m.standings[i] != inDoubt })
		if 2*len(doubts) < len(switched) {
			break
		}
		tested := doubts[len(doubts)-1]
		assumptions = assumptions[:0]
		for _, i := range switched {
			assumptions = append(assumptions, m.selector(i))
			if i == tested || m.standings[i] == dropped {
				assumptions[len(assumptions)-1] *= -1
			}
		}
		var status cnf.Status
		switch status, err = worker.Solve(ctx, assumptions...); status {
		case cnf.Satisfiable:
			err = m.rotate(tested, worker.Model())
		case cnf.Unsatisfiable:
			m.refine(doubts, worker.Failed())
		case cnf.Unknown:
		}
		if time.Since(reported) > reportInterval {
			found(Core{Clauses: m.left()})
			reported = time.Now()
		}
	}
	return err
}

// refine drops the clauses in doubt that a refutation did not need.
func (m *minimizer) refine(doubts []int, failed []cnf.Lit) {
	for _, i := range doubts {
		m.standings[i] = dropped
	}
	for _, l := range failed {
		if i := int(l) - m.vars - 1; l > 0 && m.standings[i] == dropped {
			m.standings[i] = inDoubt
		}
	}
}
