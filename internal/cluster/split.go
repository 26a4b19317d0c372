package cluster

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// Before each look-ahead the splitter searches a little under the cube, to find the
// variables that matter there. It searches longer under the one that it was given.
const (
	firstConflicts int64 = 2000
	laterConflicts int64 = 100
)

// easyPerPart limits the branches, of which many may be too easy to count as parts.
const easyPerPart = 2

// splitter keeps what it learns from split to split.
type splitter struct {
	formula *cnf.Formula
	memory  *mem.Budget
	solver  *cdcl.Solver
}

// node is a cube, with the number of variables that it leaves open.
type node struct {
	cube cube
	open int
}

// split returns branches that cover the cube, in the order of their tree, of which
// about so many need a search. It returns none for a cube that it has refuted itself,
// and the model if it comes across one.
func (s *splitter) split(ctx context.Context, c cube, parts int) (branches []cube, model *cnf.Model, err error) {
	if s.solver == nil {
		if s.solver, err = cdcl.New(ctx, s.formula, cdcl.Options{Strategy: cdcl.Strategy{Heuristic: "vsids"}, Memory: s.memory}); err != nil {
			return nil, nil, err
		}
	}
	var easy []node
	hard, conflicts := []node{{cube: c}}, firstConflicts // the most open last
	for ; len(hard) > 0 && len(hard) < parts && len(easy) < easyPerPart*parts; conflicts = laterConflicts {
		n := hard[len(hard)-1]
		hard = hard[:len(hard)-1]
		halves, err := s.halve(ctx, n.cube, conflicts)
		if model := s.solver.Model(); err != nil || model != nil {
			return nil, model, err
		}
		if len(halves) == 0 {
			easy = append(easy, n)
		}
		for _, half := range halves {
			at, _ := slices.BinarySearchFunc(hard, half, func(a, b node) int { return cmp.Compare(a.open, b.open) })
			hard = slices.Insert(hard, at, half)
		}
	}
	for _, n := range append(hard, easy...) {
		if len(n.cube) > len(c) {
			branches = append(branches, n.cube[len(c):])
		}
	}
	slices.SortFunc(branches, slices.Compare)
	return branches, nil, nil
}

// halve returns nothing for a cube that a short search decides.
func (s *splitter) halve(ctx context.Context, c cube, conflicts int64) (halves []node, err error) {
	s.solver.Reconnect(cdcl.Options{MaxConflicts: conflicts})
	if _, err := s.solver.Solve(ctx, c...); !errors.Is(err, cdcl.ErrLimit) {
		return nil, err
	}
	v, _, err := s.solver.Handle().LookAhead(ctx, c...)
	if v == 0 {
		return nil, err
	}
	for _, l := range [...]cnf.Lit{cnf.Lit(v), -cnf.Lit(v)} {
		half := append(slices.Clip(c), l)
		_, open, err := s.solver.Handle().LookAhead(ctx, half...)
		if err != nil {
			return nil, err
		}
		halves = append(halves, node{half, open})
	}
	return halves, nil
}
