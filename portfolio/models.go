package portfolio

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
)

// Each model that has been listed is ruled out by a clause. So that these do not
// pile up, the search space is split in two whenever there are many, and each part
// gets a solver of its own with only the clauses that concern it.

// leastModelsPerRegion pays for setting such a solver up.
const leastModelsPerRegion = 128

// region is a part of the search space.
type region struct {
	cube   []cnf.Lit
	listed [][]cnf.Lit // for each model so far, its shown literals negated
}

// Models yields the models of the clauses and the assumptions, each once. If show
// is not nil, it yields one for each way to set those variables; else all count,
// used or not, up to the highest that was added or assumed.
//
// If the list is cut short, its last pair is nil and what Solve would have given
// as an error or as the Reason. The limits on conflicts, decisions and ticks
// count for each model. Listing works on a copy of the clauses, so it leaves the
// solver as it was and free for other calls, and it writes no proof.
func (s *Solver) Models(ctx context.Context, show []cnf.Var, assumptions ...cnf.Lit) iter.Seq2[*cnf.Model, error] {
	return func(yield func(*cnf.Model, error) bool) {
		l, err := s.newLister(ctx, show, assumptions)
		for regions := []region{{cube: slices.Clone(assumptions)}}; err == nil && len(regions) > 0; {
			last := len(regions) - 1
			parts, goOn, cut := l.list(ctx, regions[last], yield)
			if !goOn {
				return
			}
			regions, err = append(regions[:last], parts...), cut
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

type lister struct {
	opts    Options
	formula *cnf.Formula
	show    []cnf.Var // in rising order
	// held are the bytes of the listed models of all regions.
	held int64
}

func (s *Solver) newLister(ctx context.Context, show []cnf.Var, assumptions []cnf.Lit) (*lister, error) {
	if err := checkQuestion(ctx, assumptions); err != nil {
		return nil, err
	} else if err := s.enter(); err != nil {
		return nil, err
	}
	defer s.exit()
	if s.base.Len() == 0 && s.later.Vars() >= s.base.Vars() { // which spares a copy
		s.base, s.later, s.pool = s.later, new(cnf.Formula), nil
	}
	if s.outgrows(4 * int64(len(show))) {
		return nil, errOutgrown
	}
	l := &lister{opts: s.opts, formula: s.snapshot(), show: slices.Clone(show)}
	slices.Sort(l.show)
	l.show = slices.Compact(l.show)
	l.opts.Proof = nil
	for _, v := range show {
		if v < 1 || v > cnf.MaxVar {
			return nil, fmt.Errorf("cannot show %d: variables run from 1 to %d", v, cnf.MaxVar)
		}
	}
	last := l.formula.Vars()
	for _, assumed := range assumptions {
		last = max(last, assumed.Var())
	}
	const bytesPerVariable = 128 // in a worker, once a clause uses it
	count := len(l.show)
	if show == nil {
		count = int(last)
	}
	if limit := l.opts.Memory; limit > 0 && bytesPerVariable*int64(count) > limit {
		return nil, fmt.Errorf("%w: too many variables to list their models: %d", cdcl.ErrMemory, count)
	}
	for v := cnf.Var(1); show == nil && v <= last; v++ {
		l.show = append(l.show, v)
	}
	return l, nil
}

// list yields the region's models, or some of them and the parts that hold the rest.
func (l *lister) list(ctx context.Context, r region, yield func(*cnf.Model, error) bool) (parts []region, goOn bool, err error) {
	s := newSolver(l.opts, l.formula)
	if len(l.show) > 0 {
		s.declare(l.show[len(l.show)-1])
	}
	for i := range r.cube {
		_ = s.add(r.cube[i : i+1]) // here and below, the literals are valid
	}
	s.beside = l.held
	for _, clause := range r.listed {
		if s.outgrows(l.bytesOfListed()) {
			return nil, true, errOutgrown
		}
		_ = s.add(clause)
	}
	enough := 2*len(r.listed) + max(leastModelsPerRegion, l.formula.Literals()/max(len(l.show), 1))
	for len(r.listed) < enough {
		switch result, err := s.Solve(ctx); {
		case err != nil:
			return nil, true, err
		case result.Status != cnf.Satisfiable:
			l.held -= l.bytesOfListed() * int64(len(r.listed))
			return nil, true, result.Reason
		default:
			clause := l.ruleOut(result.Model)
			if !yield(result.Model, nil) {
				return nil, false, nil
			}
			_ = s.add(clause)
			r.listed = append(r.listed, clause)
			l.held += l.bytesOfListed()
			s.beside = l.held
		}
	}
	return r.split(), true, nil
}

func (l *lister) bytesOfListed() int64 { return 48 + 4*int64(len(l.show)) }

func (l *lister) ruleOut(model *cnf.Model) []cnf.Lit {
	clause := make([]cnf.Lit, len(l.show))
	for i, v := range l.show {
		if clause[i] = cnf.Lit(v); model.Holds(clause[i]) {
			clause[i] = -clause[i]
		}
	}
	return clause
}

// split divides a region, of at least two listed models, by the variable that parts
// those most evenly.
func (r region) split() []region {
	balance := make([]int, len(r.listed[0]))
	for _, clause := range r.listed {
		for i, l := range clause {
			balance[i] += int(l / cnf.Lit(l.Var()))
		}
	}
	best := 0
	for i, b := range balance {
		if max(b, -b) < max(balance[best], -balance[best]) {
			best = i
		}
	}
	l := r.listed[0][best]
	parts := []region{{cube: append(slices.Clip(r.cube), l)}, {cube: append(slices.Clip(r.cube), -l)}}
	for _, clause := range r.listed {
		part := &parts[0]
		if clause[best] == l {
			part = &parts[1]
		}
		part.listed = append(part.listed, clause)
	}
	return parts
}
