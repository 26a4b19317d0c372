package simplify

import (
	"math"

	"github.com/psat/psat/internal/sys/mem"
)

// Bounded variable elimination replaces the clauses of a variable by their
// resolvents, if those are not many more. The bound grows each time that nothing
// is left to eliminate. See Eén and Biere, "Effective Preprocessing in SAT
// through Variable and Clause Elimination", SAT 2005.

type elimination struct {
	*round
	queue queue[variable]
	// costs holds, by variable, one more than the cost with which it is queued.
	costs []uint32
	// sides are the clauses of the variable at hand, positive and negative. The
	// first of each form its definition, if it has one.
	sides      [2][]ref
	defining   [2]int
	resolvents []lit // each its length and its literals
}

func (r *round) eliminate() {
	e := &elimination{round: r, costs: mem.Alloc[uint32](&r.memory, len(r.vars))}
	defer mem.Free(&r.memory, e.costs)
	for range r.tuning.EliminatePasses {
		before, remaining := r.next.Tally.Eliminated, e.pass()
		if !r.mayGoOn() {
			return
		}
		eliminated := r.next.Tally.Eliminated - before
		if eliminated > 0 && r.enabled(Subsume) {
			r.subsumeOnce()
			r.settle()
		}
		if float64(100*eliminated) <= r.tuning.EliminateGain*float64(remaining) {
			r.raiseBound()
			return
		}
	}
}

func (r *round) raiseBound() {
	if r.next.bound >= r.tuning.EliminateBound {
		return
	}
	r.next.bound = min(max(2*r.next.bound, 1), r.tuning.EliminateBound)
	for v := range r.vars {
		r.vars[v].pending |= Eliminate
	}
}

// pass tries the variables that have lost a clause since their last try, the
// cheapest first. It returns how many variables the formula had.
func (e *elimination) pass() (variables int64) {
	for v := range variable(len(e.vars)) {
		if !e.occurs(v) {
			continue
		}
		variables++
		if e.vars[v].pending&Eliminate != 0 && !e.vars[v].frozen {
			e.costs[v] = e.cost(v) + 1
			e.queue.preload(v, e.cost(v))
		}
	}
	e.queue.ready()
	var lost []variable
	e.touched = func(v variable) { lost = append(lost, v) }
	defer func() { e.touched = nil }()
	for !e.queue.empty() && e.mayGoOn() {
		v, cost := e.queue.pop()
		e.spend(2)
		if e.costs[v] != cost+1 {
			continue
		}
		e.costs[v] = 0
		if e.cost(v) > cost {
			e.enqueue(v)
			continue
		}
		e.try(v)
		e.vars[v].pending &^= Eliminate
		e.settle()
		e.tidy()
		for _, v := range lost {
			e.enqueue(v)
		}
		lost = lost[:0]
	}
	return variables
}

func (e *elimination) cost(v variable) uint32 {
	positive, negative := uint64(e.count(v.Positive())), uint64(e.count(v.Positive().Not()))
	return uint32(min(positive*negative+positive+negative, math.MaxUint32-1))
}

// enqueue adds a variable, or moves it forward.
func (e *elimination) enqueue(v variable) {
	if cost := e.cost(v); cost > 0 && !e.vars[v].frozen && (e.costs[v] == 0 || cost+1 < e.costs[v]) {
		e.costs[v] = cost + 1
		e.queue.push(v, cost)
	}
}

func (e *elimination) try(v variable) {
	l := v.Positive()
	pure := e.count(l) == 0 || e.count(l.Not()) == 0
	if !e.occurs(v) || !pure && e.countBoth(v) > e.tuning.EliminateOccurrences {
		return
	}
	for side := range e.sides {
		e.sides[side] = append(e.sides[side][:0], e.holding(l^lit(side))...)
	}
	e.defining = [2]int{len(e.sides[0]), len(e.sides[1])}
	defined := !pure && e.enabled(Definitions) && e.findDefinition(v)
	if !e.resolveAll(v, e.countBoth(v)+e.next.bound) {
		return
	}
	e.setClausesAside(v) // before a resolvent fixes one of their variables
	for rest := e.resolvents; len(rest) > 0; rest = rest[1+rest[0]:] {
		e.derive(rest[1 : 1+rest[0]])
	}
	for _, side := range e.sides {
		for _, c := range side {
			if e.Restorable {
				e.discard(c)
			} else {
				e.remove(c)
			}
		}
	}
	e.next.Tally.Eliminated++
	if defined {
		e.next.Tally.ByDefinition++
	}
}

// resolveAll collects the resolvents, and reports whether they are within the
// limit. Those of two clauses outside the definition follow from the others.
func (e *elimination) resolveAll(v variable, limit int) bool {
	e.resolvents = e.resolvents[:0]
	for i, positive := range e.sides[0] {
		partners := e.sides[1]
		if i >= e.defining[0] {
			partners = partners[:e.defining[1]]
		}
		for _, negative := range partners {
			start := len(e.resolvents)
			e.spend(1 + (e.size(positive)+e.size(negative))/8)
			resolvents, ok := appendResolvent(append(e.resolvents, 0), e.lits(positive), e.lits(negative), v)
			e.resolvents = resolvents
			if !ok {
				e.resolvents = resolvents[:start]
				continue
			}
			size := len(resolvents) - start - 1
			limit--
			if limit < 0 || size > e.tuning.EliminateResolvent {
				return false
			}
			resolvents[start] = lit(size)
		}
	}
	return true
}

// appendResolvent merges two sorted clauses without the pivot. It reports false
// for a tautology.
func appendResolvent(out, a, b []lit, pivot variable) ([]lit, bool) {
	for len(a) > 0 && len(b) > 0 {
		switch x, y := a[0], b[0]; {
		case x == y:
			out, a, b = append(out, x), a[1:], b[1:]
		case x == y.Not() && x.Var() == pivot:
			a, b = a[1:], b[1:]
		case x == y.Not():
			return out, false
		case x < y:
			out, a = append(out, x), a[1:]
		default:
			out, b = append(out, y), b[1:]
		}
	}
	return append(append(out, a...), b...), true
}

// setClausesAside keeps what extends a model: the clauses of one sign, with the
// other sign as the default. To restore the variable takes both.
func (e *elimination) setClausesAside(v variable) {
	kept := v.Positive()
	if e.count(kept) > e.count(kept.Not()) {
		kept = kept.Not()
	}
	for side, clauses := range e.sides {
		l := v.Positive() ^ lit(side)
		for _, c := range clauses {
			if l == kept || e.Restorable {
				e.setAside(l, e.lits(c)...)
			}
		}
	}
	if !e.Restorable {
		e.setAside(kept.Not(), kept.Not())
	}
}
