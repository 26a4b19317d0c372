package cdcl

import (
	"math"

	"github.com/psat/psat/cnf"
)

// A worker may lend its thread to a sideline. Those ticks count towards its limits
// and its clock, but not towards its schedules, so the search takes the same course.
type sideline struct {
	due   int64 // in the search's ticks
	learn func(clause []cnf.Lit)
}

func (s *Solver) initSideline() {
	s.sideline.due = math.MaxInt64
	if s.opts.Sideline != nil {
		s.sideline = sideline{learn: s.learnFromSideline}
	}
}

func (s *Solver) sidelineDue() bool { return s.stats.Ticks >= s.sideline.due }

func (s *Solver) attendSideline() {
	spent, due := s.opts.Sideline.Work(s.stats.Ticks, s.sideline.learn)
	s.sideline.due = due
	s.stats.lent += spent
	s.stats.nextPublish -= spent
	if x := &s.exchange; x.nextTick != math.MaxInt64 {
		x.nextTick -= spent
	}
	if s.opts.Sideline.Answered() {
		s.stop.Store(true)
	}
}

// learnFromSideline takes a clause like one from another worker, and passes it on.
func (s *Solver) learnFromSideline(clause []cnf.Lit) {
	if lits, ok := s.normalize(clause); ok && !s.refuted {
		s.export(lits, len(lits)-1)
		s.receive(clause, len(clause))
	}
}
