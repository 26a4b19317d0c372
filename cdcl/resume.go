package cdcl

import (
	"github.com/psat/psat/internal/worker"
)

// resume starts a worker that has just loaded from a checkpoint's snapshots, the first being its own.
// The others are those that no worker of this run has as its own.
func (s *Solver) resume(snapshots []*worker.Snapshot) {
	for i, snap := range snapshots {
		for clause, rating := range snap.Learnt() {
			if i > 0 && int(rating.Glue) > s.tuning.ResumeGlue {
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

// resumeSchedule goes on with the intervals, while conflicts and ticks count from 0. None
// lasts longer than this run's parameters would make it.
func (s *Solver) resumeSchedule(snap *worker.Snapshot) {
	old, m := &snap.Schedule, &s.modes
	s.stats.reductions, s.vivifier.rounds, s.stats.rephases = old.Reductions, old.Reductions, old.Rephases
	s.reduction.next = atMost(old.ToReduction, s.tuning.reductionInterval(old.Reductions))
	s.rephasing.next = atMost(old.ToRephase, s.tuning.rephasingInterval(old.Rephases))
	if snap.Heuristic == s.opts.heuristic().Name && old.Mode < int64(len(m.all)) {
		m.current, m.rounds = &m.all[old.Mode], old.Turns
		m.startTick, m.lastTick, m.lastConflict = -old.TurnSpent, old.TurnTicks, old.TurnConflicts
		if old.Mode == 0 {
			conflicts := s.tuning.leadTurn(old.Turns)
			m.lastConflict = atMost(m.lastConflict, conflicts)
			m.lastTick = atMost(m.lastTick, conflicts*float64(s.tuning.ModeTicks))
		}
		s.buildDecider(m.current)
	}
}

func atMost(count int64, limit float64) int64 {
	if limit < float64(count) {
		return int64(limit)
	}
	return count
}
