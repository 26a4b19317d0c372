package cdcl

import (
	"github.com/psat/psat/internal/worker"
)

// borrowedGlue is the highest glue that a worker takes from the snapshot of another,
// which no worker of this run has as its own.
const borrowedGlue = 3

// resume starts a worker that has just loaded from a checkpoint's snapshots, the first being its own.
func (s *Solver) resume(snapshots []*worker.Snapshot) {
	for i, snap := range snapshots {
		for clause, rating := range snap.Learnt() {
			if i > 0 && rating.Glue > borrowedGlue {
				continue
			}
			if lits, keep := s.openPart(clause); keep && !s.watches.hasBinary(lits) {
				s.restoreClause(lits, rating)
			}
		}
	}
	own, unchanged := snapshots[0], new(variableMap)
	s.restorePhases(own, unchanged)
	for i := range s.modes.all {
		for _, snap := range snapshots {
			if s.restoreScores(&s.modes.all[i], snap, unchanged) {
				break
			}
		}
	}
	for _, clause := range own.Shortened.Clauses() {
		if _, ok := s.normalize(clause); ok && s.opts.KeepShortened {
			_ = s.shortened.Add(clause...) // the literals are valid
		}
	}
	s.resumeSchedule(own)
}

func (s *Solver) schedule() worker.Schedule {
	m, now := &s.modes, &s.stats
	schedule := worker.Schedule{
		Reductions: now.reductions, Rephases: now.rephases, Turns: m.rounds,
		ToReduction: s.reduction.next - now.Conflicts, ToRephase: s.rephasing.next - now.Conflicts,
		TurnSpent: now.Ticks - m.startTick, TurnTicks: m.lastTick - now.Ticks, TurnConflicts: m.lastConflict - now.Conflicts,
	}
	if m.current != &m.all[0] {
		schedule.Mode = 1
	}
	return schedule
}

// resumeSchedule goes on with the intervals, while conflicts and ticks count from 0.
func (s *Solver) resumeSchedule(snap *worker.Snapshot) {
	old, m := &snap.Schedule, &s.modes
	s.stats.reductions, s.vivifier.rounds, s.reduction.next = old.Reductions, old.Reductions, old.ToReduction
	s.stats.rephases, s.rephasing.next = old.Rephases, old.ToRephase
	if snap.Heuristic == s.opts.heuristic().Name && old.Mode < int64(len(m.all)) {
		m.current, m.rounds = &m.all[old.Mode], old.Turns
		m.startTick, m.lastTick, m.lastConflict = -old.TurnSpent, old.TurnTicks, old.TurnConflicts
		s.buildDecider(m.current)
	}
}
