package cdcl

import (
	"slices"

	"github.com/psat/psat/internal/sys/mem"
)

// Minimization drops a literal of the learnt clause if its reasons lead only to
// other literals of the clause. See Sörensson and Biere, "Minimizing Learned
// Clauses", SAT 2009.

// minimize shortens the learnt clause one level at a time, from the lowest,
// and leaves a literal of the highest of these levels second.
func (s *Solver) minimize() {
	a, t := &s.analysis, &s.trail
	if len(a.learnt) == 1 {
		return
	}
	rest := s.sortByLevel()
	a.learnt = a.learnt[:1]
	for _, l := range a.levels {
		size := at(t.frames, l).inLearnt
		block := rest[:size]
		rest = rest[size:]
		if size == 1 {
			a.learnt = append(a.learnt, block[0])
			continue
		} else if s.opts.NoMinimize {
			a.learnt = append(a.learnt, block...)
			continue
		}
		if uip, ok := s.shrink(block, l); ok {
			a.learnt = append(a.learnt, uip)
			continue
		}
		for _, candidate := range block {
			state := t.state(candidate)
			if state.position > at(t.frames, l).earliest && s.reasonImplied(candidate.Var(), state, 0) {
				s.stats.minimized++
			} else {
				a.learnt = append(a.learnt, candidate)
			}
		}
	}
	slices.Reverse(a.learnt[1:])
}

// sortByLevel sorts analysis.levels, and returns the learnt clause but for its
// first literal in that order.
func (s *Solver) sortByLevel() []lit {
	a, t := &s.analysis, &s.trail
	slices.Sort(a.levels)
	var end uint32
	for _, l := range a.levels {
		f := at(t.frames, l)
		end, f.inLearnt = end+f.inLearnt, end // for now, the block's next free place
	}
	a.byLevel = mem.RoomFor(&s.memory, a.byLevel[:0], int(end))[:end]
	for _, l := range a.learnt[1:] {
		f := at(t.frames, t.state(l).level)
		*at(a.byLevel, f.inLearnt) = l
		f.inLearnt++
	}
	var start uint32
	for _, l := range a.levels {
		f := at(t.frames, l)
		start, f.inLearnt = f.inLearnt, f.inLearnt-start
	}
	return a.byLevel
}

// reasonImplied reports whether the variable has a reason, and the learnt
// clause implies all of it.
func (s *Solver) reasonImplied(v variable, state *varState, depth int) bool {
	if state.kind == byNothing || depth > s.tuning.MinimizeDepth {
		return false
	}
	if state.kind == byClause {
		s.stats.Ticks++
	}
	for _, l := range s.antecedents(state) {
		if l.Var() == v {
			continue
		}
		if next := s.trail.state(l); !next.follows() && !s.judge(l.Var(), next, depth+1) {
			return false
		}
	}
	return true
}

// follows reports whether the value is known to follow from the learnt clause.
func (v *varState) follows() bool { return v.mark&(seen|implied) != 0 || v.level == 0 }

// judge finds out, once, whether a value follows from the learnt clause. It can
// do so only from an earlier literal of the clause on its own level.
func (s *Solver) judge(v variable, state *varState, depth int) bool {
	f := at(s.trail.frames, state.level)
	if state.mark != 0 || f.inLearnt == 0 || state.position < f.earliest {
		return false
	}
	follows := s.reasonImplied(v, state, depth)
	state.mark = notImplied
	if follows {
		state.mark = implied
	}
	s.analysis.judged = append(s.analysis.judged, v)
	return follows
}
