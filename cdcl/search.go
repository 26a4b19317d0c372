package cdcl

import (
	"math"

	"github.com/psat/psat/cnf"
)

// search is the CDCL loop. It returns cnf.Unknown when stopped, at a limit, or paused
// because its ticks have reached those of the owner's next job.
func (s *Solver) search(until int64) (status cnf.Status, paused bool) {
	for !s.refuted && s.assumptions.failed == nil {
		s.stats.publishIfDue()
		switch conflict := s.propagate(); {
		case conflict != noConflict:
			s.resolve(conflict)
		case s.stop.Load():
			return cnf.Unknown, false // propagation may be unfinished
		case s.gaussDue():
			s.propagateSystems()
		case s.trail.complete() && s.assumptionsHold():
			return cnf.Satisfiable, false
		case s.limits.reached(&s.stats):
			return cnf.Unknown, false
		case s.unitsDue():
			s.publishUnits()
		case s.luckDue():
			s.tryLuck()
		case s.exchangeDue():
			s.exchangeClauses()
		case s.reduceDue():
			s.reduce()
			s.reserveForSnapshot()
		case s.adoptDue():
			s.adopt()
		case s.stats.Ticks >= until:
			return cnf.Unknown, true
		case s.vivifyDue():
			s.vivify()
		case s.switchDue():
			s.switchMode()
		case s.restartDue():
			s.restart()
		case s.rephaseDue():
			s.rephase()
		case s.rambleDue():
			s.ramble()
		case !s.assumptionsHold():
			s.decideAssumption()
		default:
			s.decide()
		}
	}
	return cnf.Unsatisfiable, false
}

// limits are the counts at which a call of Solve ends.
type limits struct{ conflicts, decisions, ticks int64 }

func limitsFrom(now *counters, opts *settings) limits {
	return limits{
		limitAfter(now.Conflicts, opts.MaxConflicts),
		limitAfter(now.Decisions, opts.MaxDecisions),
		limitAfter(now.allTicks(), opts.MaxTicks),
	}
}

func (l *limits) reached(now *counters) bool {
	return now.Conflicts >= l.conflicts || now.Decisions >= l.decisions || now.allTicks() >= l.ticks
}

func limitAfter(now, allowed int64) int64 {
	if allowed <= 0 || allowed > math.MaxInt64-now {
		return math.MaxInt64
	}
	return now + allowed
}

// stretch returns n·log(n+9)^power, by which the n-th interval of a schedule
// is longer than its first.
func stretch(n int64, power float64) float64 {
	return float64(n) * math.Pow(math.Log10(float64(n+9)), power)
}
