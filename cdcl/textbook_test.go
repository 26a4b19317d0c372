package cdcl

import (
	"math"
	"slices"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

// Each heuristic here has a slow twin that follows its paper word for word. Every decision
// must be one that the twin could have made.

// slowTwin scores the variables, and may prefer a sign.
type slowTwin interface {
	// assigned comes before each other call, and once for each literal of the trail.
	assigned(v variable)
	bump(analyzed []variable, learnt []lit)
	unassigned(v variable)
	score(l lit) (ofVariable, ofLiteral float64)
}

type shadowed struct {
	decider
	t         *testing.T
	s         *Solver
	twin      slowTwin
	known     map[variable]bool
	decisions *int
}

func (h shadowed) catchUp() {
	for _, l := range h.s.trail.lits {
		if !h.known[l.Var()] {
			h.known[l.Var()] = true
			h.twin.assigned(l.Var())
		}
	}
	if twin, ok := h.twin.(*slowCHB); ok {
		twin.conflicts = h.s.stats.Conflicts
	}
}

func (h shadowed) next() lit {
	h.catchUp()
	*h.decisions++
	chosen := h.decider.next()
	best, sign := h.twin.score(chosen)
	if _, other := h.twin.score(chosen.Not()); other > sign || h.s.trail.assigned(chosen.Var()) {
		h.t.Fatalf("%s chose %d, with %v against %v for its negation", h.s.opts.Heuristic, chosen, sign, other)
	}
	for v := range h.s.trail.variables() {
		if score, _ := h.twin.score(v.Positive()); !h.s.trail.assigned(v) && score > best*(1+1e-5)+1e-200 {
			h.t.Fatalf("%s chose %d with score %v, but %d has %v", h.s.opts.Heuristic, chosen.Var(), best, v, score)
		}
	}
	return chosen
}

func (h shadowed) bump(analyzed []variable, learnt []lit) {
	h.catchUp()
	h.twin.bump(analyzed, learnt)
	h.decider.bump(analyzed, learnt)
}

func (h shadowed) unassign(from int, to level) {
	h.catchUp()
	for _, l := range h.s.trail.lits {
		if h.s.trail.state(l).level > to {
			delete(h.known, l.Var())
			h.twin.unassigned(l.Var())
		}
	}
	h.decider.unassign(from, to)
}

type slowCHB struct {
	s         *Solver
	q         map[variable]float64
	last      map[variable]int64
	conflicts int64 // before the propagation
}

func slowStep(s *Solver, conflicts int64) float64 {
	return max(0.4-s.tuning.StepFall*float64(conflicts), 0.06)
}

func (h *slowCHB) assigned(v variable) {
	multiplier, step := 0.9, slowStep(h.s, h.conflicts)
	if h.s.stats.Conflicts > h.conflicts {
		multiplier = 1
	}
	h.q[v] = (1-step)*h.q[v] + step*multiplier/float64(h.conflicts-h.last[v]+1)
}

func (h *slowCHB) bump(analyzed []variable, _ []lit) {
	for _, v := range analyzed {
		h.last[v] = h.conflicts
	}
}

func (h *slowCHB) unassigned(variable) {}

func (h *slowCHB) score(l lit) (ofVariable, ofLiteral float64) { return h.q[l.Var()], 0 }

type slowLRB struct {
	s                                *Solver
	q, since, participated, reasoned map[variable]float64
	learnt                           float64
}

func (h *slowLRB) assigned(v variable) { h.since[v], h.participated[v], h.reasoned[v] = h.learnt, 0, 0 }

func (h *slowLRB) bump(analyzed []variable, learnt []lit) {
	h.learnt++
	for _, v := range analyzed {
		h.participated[v]++
	}
	reasonSide, view := map[variable]bool{}, View{s: h.s}
	for _, l := range learnt {
		for _, other := range view.Reason(Var(l.Var())) {
			reasonSide[variable(other.Var())] = true
		}
	}
	for _, l := range learnt {
		delete(reasonSide, l.Var())
	}
	for v := range reasonSide {
		h.reasoned[v]++
	}
	for v := range h.s.trail.variables() {
		if !h.s.trail.assigned(v) {
			h.q[v] *= h.s.tuning.LRBLocality
		}
	}
}

func (h *slowLRB) unassigned(v variable) {
	if interval, step := h.learnt-h.since[v], slowStep(h.s, h.s.stats.Conflicts); interval > 0 {
		h.q[v] = (1-step)*h.q[v] + step*(h.participated[v]/interval+h.reasoned[v]/interval)
	}
}

func (h *slowLRB) score(l lit) (ofVariable, ofLiteral float64) { return h.q[l.Var()], 0 }

// slowCounter is for the heuristics that only look at the clauses.
type slowCounter struct {
	s     *Solver
	input [][]lit
}

func (slowCounter) assigned(variable)      {}
func (slowCounter) bump([]variable, []lit) {}
func (slowCounter) unassigned(variable)    {}

// open returns the unassigned literals of a clause, or 0 if it is satisfied.
func (h slowCounter) open(clause []lit) (size int) {
	for _, l := range clause {
		if h.s.trail.value(l) == isTrue {
			return 0
		}
		size += int(oneIf(h.s.trail.value(l) == unassigned))
	}
	return size
}

func (h slowCounter) score(l lit) (ofVariable, ofLiteral float64) {
	name, shortest := h.s.opts.Heuristic, math.MaxInt
	for _, clause := range h.input {
		if size := h.open(clause); size > 0 {
			shortest = min(shortest, size)
		}
	}
	f := func(l lit) (sum float64) {
		for _, clause := range h.input {
			switch {
			case !slices.Contains(clause, l):
			case name == "jw2":
				sum += math.Pow(2, -float64(len(clause)))
			case name == "dlcs" && h.open(clause) > 0, name == "moms" && h.open(clause) == shortest:
				sum++
			}
		}
		return sum
	}
	own, other := f(l), f(l.Not())
	if name == "moms" {
		return (own+other)*math.Pow(2, float64(h.s.tuning.MOMSWeight)) + own*other, own
	}
	return own + other, own
}

func TestTextbookHeuristicsFollowTheirPapers(t *testing.T) {
	decisions, tables, rescaled := 0, 0, false
	for seed := range formulas.Rounds(60) {
		rng := formulas.Source(seed)
		name, schedule, clauses := []Heuristic{"chb", "lrb", "jw2", "dlcs", "moms"}[seed%5], shortSchedules(rng), medium(rng)
		schedule.StepFall, schedule.LRBLocality, schedule.MOMSWeight = 0.002, []float64{0.95, 0.01}[seed%2], rng.IntN(11)
		if name == "moms" && seed%2 == 0 { // so that many sizes are the minimum
			clauses = formulas.Uniform(rng, 12, 7, 1200)
		} else if name == "lrb" && seed%2 == 1 { // so that the scale overflows
			clauses = formulas.Pigeons(6)
		}
		s := mustBuild(t, clauses, Options{Strategy: Strategy{Heuristic: name, Seed: uint64(seed)}, MaxConflicts: 200}, schedule)
		counter := slowCounter{s: s}
		for lits := range s.inputClauses() {
			counter.input = append(counter.input, slices.Clone(lits))
		}
		scores := func() map[variable]float64 { return map[variable]float64{} }
		inner, twin := s.modes.current.decider, slowTwin(counter)
		switch name {
		case "chb":
			twin = &slowCHB{s: s, q: scores(), last: map[variable]int64{}}
		case "lrb":
			twin = &slowLRB{s: s, q: scores(), since: scores(), participated: scores(), reasoned: scores()}
		}
		s.modes.current.decider = shadowed{inner, t, s, twin, map[variable]bool{}, &decisions}
		_, _ = s.Solve(t.Context()) // other tests check the answers
		switch h := inner.(type) {
		case *moms:
			tables = max(tables, len(h.tables))
		case *lrb:
			rescaled = rescaled || s.tuning.LRBLocality == 0.01 && h.learnt > 140
		}
	}
	if decisions < 500 || tables < maxMOMSTables || !rescaled {
		t.Errorf("only %d decisions and %d tables; rescaled: %v", decisions, tables, rescaled)
	}
}
