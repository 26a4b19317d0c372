package cdcl

import (
	"cmp"
	"math"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster/checkpoint"
	"github.com/psat/psat/internal/sys/mem"
)

// Notes are the worker's luggage in the caller's numbers, for a checkpoint. Taking
// them changes nothing, so a run repeats whenever they are taken.

// borrowedGlue is the highest glue that a worker takes from the notes of another,
// which no worker of this run has as its own.
const borrowedGlue = 3

// reserveForNotes keeps the memory ready that notes would take now, since a save cannot wait for any.
func (s *Solver) reserveForNotes() {
	if s.opts.Desk == nil {
		return
	}
	const perVariable, perClause, perLiteral = 40, 12, 4
	bytes := perVariable * int64(s.trail.variables())
	for _, lits := range s.learntClauses() {
		bytes += perClause + perLiteral*int64(len(lits))
	}
	if !s.forNotes.Hold(bytes) {
		panic(mem.Shortage{Err: ErrMemory})
	}
}

func (s *Solver) takeNotes() *checkpoint.Notes {
	n := &checkpoint.Notes{Heuristic: s.opts.heuristic().Name, Schedule: s.schedule()}
	bag, clauses := s.luggage, s.learntClauses()
	if bag != nil {
		clauses = bag.each()
	} else {
		bag = &luggage{numbering: s.numbering, phases: s.phases, scores: s.experience(new(mem.Ledger))}
	}
	for traits, lits := range clauses {
		var c clause
		if len(lits) > 2 {
			c.setTraits(traits)
		}
		if !c.is(isUnusedImport) { // its sender has it
			_ = n.Learnt.Add(bag.numbering.exportAll(lits)...) // the literals are valid
			n.Ratings = append(n.Ratings, checkpoint.Rating{Glue: c.glue, Life: c.life, Vivified: c.is(isVivified)})
		}
	}
	for _, clause := range s.simplification.derived.Clauses() {
		_ = n.Shortened.Add(clause...)
	}
	n.Vars, n.Phases = append(n.Vars, bag.numbering.Vars...), make([]checkpoint.Phases, len(bag.numbering.Vars))
	for v := range n.Phases {
		p := &bag.phases
		n.Phases[v] = checkpoint.Phases{Saved: int8(p.saved[v]), Target: int8(p.target.values[v]), Best: int8(p.best.values[v])}
	}
	for i, scores := range bag.scores {
		if scores != nil {
			n.Scores = append(n.Scores, checkpoint.Scores{Kind: s.modes.all[i].scoreKind, Values: append([]float64{}, scores...)})
		}
	}
	return n
}

func (s *Solver) schedule() checkpoint.Schedule {
	m, x, now := &s.modes, &s.simplification, &s.stats
	schedule := checkpoint.Schedule{
		Reductions: now.reductions, Rephases: now.rephases, Turns: m.rounds, Rounds: now.rounds, IdleRounds: int64(x.idle),
		ToReduction: s.reduction.next - now.Conflicts, ToRephase: s.rephasing.next - now.Conflicts,
		SinceRound: now.Ticks - x.endedAt,
		TurnSpent:  now.Ticks - m.startTick, TurnTicks: m.lastTick - now.Ticks, TurnConflicts: m.lastConflict - now.Conflicts,
	}
	if x.next != math.MaxInt64 {
		schedule.ToRound = x.next - now.Ticks
	}
	if m.current != &m.all[0] {
		schedule.Mode = 1
	}
	return schedule
}

// inherit starts a worker that has just loaded from notes, the first being its own.
func (s *Solver) inherit(notes []*checkpoint.Notes) {
	if len(notes) == 0 {
		return
	}
	for i, n := range notes {
		for j, clause := range n.Learnt.Clauses() {
			if rating := n.Ratings[j]; i == 0 || rating.Glue <= borrowedGlue {
				s.inheritClause(clause, rating)
			}
		}
	}
	own := notes[0]
	for i, v := range own.Vars {
		if l, used := s.numbering.internal(cnf.Lit(v)); used {
			p, v := own.Phases[i], l.Var()
			s.phases.saved[v] = cmp.Or(value(p.Saved), s.phases.initial)
			s.phases.target.values[v], s.phases.best.values[v] = value(p.Target), value(p.Best)
		}
	}
	for i := range s.modes.all {
		s.inheritScores(&s.modes.all[i], notes)
	}
	s.inheritSchedule(own)
}

func (s *Solver) inheritClause(clause []cnf.Lit, rating checkpoint.Rating) {
	switch lits, keep := s.openPart(clause); {
	case !keep:
	case len(lits) == 0:
		s.refute()
	case len(lits) == 1:
		s.trail.assign(lits[0], 0, noReason)
	case len(lits) == 2:
		if !s.hasBinary(lits[0], lits[1]) {
			s.addLearnt(lits, 1, false)
		}
	default:
		c := s.arena.clause(clauseRef(s.addLearnt(lits, min(int(rating.Glue), len(lits)-1), false).data[0]))
		c.life = min(rating.Life, fullLife)
		if rating.Vivified {
			c.flags |= isVivified
		}
	}
}

// inheritScores takes the first that are of the mode's kind.
func (s *Solver) inheritScores(m *mode, notes []*checkpoint.Notes) {
	for _, n := range notes {
		for _, old := range n.Scores {
			if m.scoreKind == "" || old.Kind != m.scoreKind {
				continue
			}
			scores := mem.Alloc[float64](&s.lasting, len(s.trail.states))
			for i, v := range n.Vars {
				if l, used := s.numbering.internal(cnf.Lit(v)); used {
					scores[l.Var()] = old.Values[i]
				}
			}
			s.buildDecider(m).(seasoned).resume(scores)
			mem.Free(&s.lasting, scores)
			return
		}
	}
}

// inheritSchedule goes on with the intervals, while conflicts and ticks count from 0.
func (s *Solver) inheritSchedule(n *checkpoint.Notes) {
	old, m, x := &n.Schedule, &s.modes, &s.simplification
	s.stats.reductions, s.vivification.rounds, s.reduction.next = old.Reductions, old.Reductions, old.ToReduction
	s.stats.rephases, s.rephasing.next = old.Rephases, old.ToRephase
	if x.next != math.MaxInt64 {
		if old.Rounds > 0 {
			s.stats.rounds, x.idle = old.Rounds, int(min(old.IdleRounds, maxIdleRounds))
			x.endedAt, x.next = -old.SinceRound, old.ToRound
		}
		for _, clause := range n.Shortened.Clauses() {
			if _, ok := s.normalize(clause); ok {
				_ = x.derived.Add(clause...) // the literals are valid
			}
		}
	}
	if n.Heuristic == s.opts.heuristic().Name && old.Mode < int64(len(m.all)) {
		m.current, m.rounds = &m.all[old.Mode], old.Turns
		m.startTick, m.lastTick, m.lastConflict = -old.TurnSpent, old.TurnTicks, old.TurnConflicts
		s.buildDecider(m.current)
	}
}
