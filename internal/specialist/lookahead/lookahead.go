// Package lookahead is the specialist for small formulas without structure, such as random
// ones, on which learning gains little. It is DPLL, and propagates both values of many
// variables before each decision, to find those that fail and the one that shortens most
// clauses. The share of its tree that it has done forecasts the rest. See Heule and van Maaren,
// "Look-Ahead Based SAT Solvers", Handbook of Satisfiability, and Knuth, TAOCP 7.2.2.2, Algorithms L, X and Y.
package lookahead

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
)

const (
	// Every node reads its whole formula, so a large one is out of reach.
	maxLiterals = 1 << 18
	// After trialTicks it stops scouting if the forecast is more than minutes, and gives up if it is more than hours.
	trialTicks  = 1 << 20
	farTicks    = 1 << 33
	remoteTicks = 1 << 43
	// firstShare is the part of a node that its first child stands for. That one is less constrained.
	firstShare = 0.54
)

type search struct {
	*task.Task
	f *flat.Formula
	// nodes are by depth.
	nodes []*node
	// stamps are by literal, and now is that of the last look.
	stamps []stamp
	now    stamp
	// trail has the fixed literals.
	trail      []flat.Lit
	candidates []candidate
	// trigger is the effect above which a literal gets a double look.
	trigger float32
	proof   treeProof
	// began is the task's ticks at the start, and done the share of the tree that is refuted.
	began int64
	done  float64

	implied, failed []flat.Lit
	sums            []float32
}

// Solve is a task.Specialist.
func Solve(t *task.Task) task.Answer {
	if t.Input.Literals() > maxLiterals {
		return task.Answer{}
	}
	f := t.Flat()
	units, consistent := flat.NewTrail(f, t.Spend)
	if !consistent {
		return task.Answer{}
	}
	s, input := newSearch(t, f, units.Lits)
	switch s.solve(input, 0, 1) {
	case cnf.Satisfiable:
		model := cnf.NewModel(t.Input.Vars())
		for _, l := range s.trail {
			model.Set(f.Name(l))
		}
		return task.Answer{Status: cnf.Satisfiable, Model: model}
	case cnf.Unsatisfiable:
		return task.Answer{Status: cnf.Unsatisfiable, Prove: func(*task.Prover) {}}
	default:
		s.proof.deleteFrom(0)
		return task.Answer{}
	}
}

// newSearch also returns the parent of the root.
func newSearch(t *task.Task, f *flat.Formula, units []flat.Lit) (*search, *node) {
	s := &search{
		Task: t, f: f, stamps: make([]stamp, f.End()), trail: units, proof: treeProof{log: t.Proof, f: f, path: t.Denial()}, began: t.Spent,
		implied: make([]flat.Lit, 0, f.End()), sums: make([]float32, f.End()),
	}
	for _, l := range units {
		s.stamps[l] = fixed
	}
	input := &node{weights: slices.Repeat([]float32{1}, int(f.End()))}
	for c := range f.Len() {
		input.clauses = append(append(input.clauses, flat.Lit(len(f.Lits(c)))), f.Lits(c)...)
	}
	return s, input
}

// nodeAt returns the node of a depth, with room for a parent's clauses.
func (s *search) nodeAt(depth int, parent *node) *node {
	if depth == len(s.nodes) {
		s.Reserve(4 * 4 * int(s.f.End()))
		s.nodes = append(s.nodes, &node{bounds: make([]uint32, 3*s.f.End()+1), weights: make([]float32, s.f.End())})
	}
	n := s.nodes[depth]
	if cap(n.clauses) < len(parent.clauses) {
		room := len(parent.clauses) * 9 / 8
		s.Reserve(4 * 3 * (room - cap(n.clauses)))
		n.clauses, n.edges = make([]flat.Lit, room), make([]flat.Lit, 2*room)
	}
	return n
}

// solve searches below a node that stands for a share of the tree. It leaves a model on the
// trail, and returns cnf.Unknown if it gives up.
func (s *search) solve(parent *node, depth int, share float64) cnf.Status {
	n := s.nodeAt(depth, parent)
	for ; ; parent = n {
		s.Spend(len(parent.clauses) + int(s.f.End()))
		n.filter(parent.clauses, s.stamps)
		if len(n.clauses) == 0 {
			return cnf.Satisfiable
		}
		n.index()
		n.weigh(parent.weights, s.sums)
		n.weigh(n.weights, s.sums)
		s.preselect(n)
		if !s.lookAll(n) {
			return s.leaf(share)
		} else if s.forecastExceeds(s.done+share, remoteTicks) { // even if the node were refuted now
			return cnf.Unknown
		} else if l, found := s.branch(); found {
			return s.split(n, l, depth, share)
		}
	}
}

// split tries a literal. Its opposite then follows, so it needs no place in the proof's path.
func (s *search) split(n *node, l flat.Lit, depth int, share float64) cnf.Status {
	length, mark := len(s.trail), s.proof.enter(l)
	if status := s.descend(n, l, depth, firstShare*share); status != cnf.Unsatisfiable {
		return status
	}
	s.undo(length)
	s.proof.leave(mark)
	return s.descend(n, l.Not(), depth, (1-firstShare)*share)
}

func (s *search) descend(n *node, l flat.Lit, depth int, share float64) cnf.Status {
	if !s.fix(n, l) {
		return s.leaf(share)
	}
	return s.solve(n, depth+1, share)
}

// leaf counts a refuted node.
func (s *search) leaf(share float64) cnf.Status {
	s.done += share
	switch {
	case s.forecastExceeds(s.done, remoteTicks):
		return cnf.Unknown
	case s.forecastExceeds(s.done, farTicks):
		s.Wait()
	default:
		s.Claim(0, 0)
	}
	s.Forecast(s.forecast(s.done))
	return cnf.Unsatisfiable
}

// forecast returns the ticks that the rest takes, if those so far have refuted a share of the tree.
func (s *search) forecast(done float64) float64 { return float64(s.Spent-s.began) * (1 - done) / done }

func (s *search) forecastExceeds(done, ticks float64) bool {
	return s.Spent-s.began > trialTicks && s.forecast(done) > ticks
}
