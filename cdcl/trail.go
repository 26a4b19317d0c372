package cdcl

import "github.com/psat/psat/internal/sys/mem"

// reason says why a literal is true.
type reason struct {
	// data is the other literal of a binary clause, or the ref of a long one.
	data [1]lit
	kind reasonKind
}

// reasonKind is the clauseRef of a binary clause, or one of those below.
type reasonKind uint8

const (
	byClause = reasonKind(firstClause) + iota
	byNothing
	// These occur only in the classic algorithms, which analyse no conflict.
	byFlip
	byPurity
)

// noReason goes with a decision or a unit clause.
var noReason = reason{kind: byNothing}

func binaryReason(other lit, kind clauseRef) reason { return reason{[1]lit{other}, reasonKind(kind)} }

func clauseReason(ref clauseRef) reason { return reason{[1]lit{lit(ref)}, byClause} }

// varState is what analysis needs of an assigned variable, in 16 bytes.
type varState struct {
	level    level
	position uint32 // on the trail
	data     [1]lit // with kind, the reason
	kind     reasonKind
	mark     mark // 0 outside analysis
}

func (v *varState) ref() clauseRef { return clauseRef(v.data[0]) }

// frame is one decision level.
type frame struct {
	start    uint32 // its decision's position on the trail
	inLearnt uint32 // how many literals of the clause being learnt lie on it
	earliest uint32 // the least position among those
	stamp    uint32 // for counting distinct levels
}

// trail is the assignment, in the order in which it was made.
//
// After chronological backtracking a literal may stand among those of a higher
// level than its own. Level 0 is always a prefix, since nothing is assigned to
// it from above. See Nadel and Ryvchin, "Chronological Backtracking", SAT 2018,
// and Möhle and Biere, "Backing Backtracking", SAT 2019.
type trail struct {
	values     []value // by literal
	states     []varState
	lits       []lit
	propagated int // lits[:propagated] have had their watches visited
	level      level
	frames     []frame // frames[0] is the root, frames[level] the last
	memory     *mem.Ledger
}

func (t *trail) init(m *mem.Ledger, vars int) {
	*t = trail{
		values: mem.Alloc[value](m, 2*vars),
		states: mem.Alloc[varState](m, vars),
		lits:   mem.Alloc[lit](m, vars)[:0],
		frames: mem.Alloc[frame](m, 1),
		memory: m,
	}
}

func (t *trail) variables() variable { return variable(len(t.states)) }

func (t *trail) value(l lit) value { return *at(t.values, l) }

func (t *trail) assigned(v variable) bool { return t.value(v.Positive()) != unassigned }

func (t *trail) state(l lit) *varState { return at(t.states, l.Var()) }

func (t *trail) complete() bool { return len(t.lits) == len(t.states) }

// upTo returns the literals that were assigned before level l was left.
func (t *trail) upTo(l level) []lit {
	if l >= t.level {
		return t.lits
	}
	return t.lits[:t.frames[l+1].start]
}

// aboveRoot drops the literals that level 0 makes false, in place. It reports
// false if level 0 makes one true.
func (t *trail) aboveRoot(lits []lit) (open []lit, ok bool) {
	open = lits[:0]
	for _, l := range lits {
		if t.value(l) == unassigned || t.state(l).level > 0 {
			open = append(open, l)
		} else if t.value(l) == isTrue {
			return nil, false
		}
	}
	return open, true
}

func (t *trail) assign(l lit, on level, why reason) {
	position := len(t.lits)
	*at(t.values, l), *at(t.values, l.Not()) = isTrue, isFalse
	*t.state(l) = varState{level: on, position: uint32(position), data: why.data, kind: why.kind}
	t.lits = t.lits[:position+1]
	*at(t.lits, position) = l
}

func (t *trail) openLevel() {
	t.level++
	t.frames = append(mem.RoomFor(t.memory, t.frames, 1), frame{start: uint32(len(t.lits))})
}

// push opens a level with l as its decision.
func (t *trail) push(l lit) {
	t.openLevel()
	t.assign(l, t.level, noReason)
}

// undo unassigns every literal above the level. Those of lower levels that
// stood among them move down, and will be propagated again.
func (t *trail) undo(to level) {
	if to >= t.level {
		return
	}
	start := int(t.frames[to+1].start)
	kept := start
	for _, l := range t.lits[start:] {
		if state := t.state(l); state.level > to {
			*at(t.values, l), *at(t.values, l.Not()) = unassigned, unassigned
		} else {
			state.position = uint32(kept)
			*at(t.lits, kept) = l
			kept++
		}
	}
	t.lits = t.lits[:kept]
	t.propagated = min(t.propagated, start)
	t.level, t.frames = to, t.frames[:to+1]
}

// backtrack undoes the levels above the given one, saves their phases and
// gives their variables back to the heuristic.
func (s *Solver) backtrack(to level) {
	if to >= s.trail.level {
		return
	}
	start := int(s.trail.frames[to+1].start)
	s.phases.saved.copyFrom(s.trail.lits[start:])
	s.modes.current.decider.unassign(start, to)
	levels := int(s.trail.level - to)
	s.trail.undo(to)
	if s.observed() {
		s.told = len(s.trail.lits)
		s.opts.Observer.Undo(levels)
	}
}

// antecedents returns the literals of the variable's reason. Those of a long
// clause include the variable's own.
func (s *Solver) antecedents(v *varState) []lit {
	if v.kind == byClause {
		return s.arena.lits(v.ref())
	}
	return v.data[:]
}

// implies returns the state of the variable whose reason the clause is, or nil.
func (s *Solver) implies(ref clauseRef) *varState {
	for _, l := range s.arena.lits(ref)[:2] {
		if s.trail.value(l) != isTrue {
			continue
		}
		if state := s.trail.state(l); state.kind == byClause && state.ref() == ref {
			return state
		}
	}
	return nil
}
