package cdcl

import (
	"math"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
)

// The leader of a team simplifies the formula for all. It searches a little
// first, so that a formula which is easy as it stands is not held up, and then
// comes back at intervals that grow while little is gained.

const (
	// Before the first round it searches for so many ticks, and so many more for
	// each literal of the formula.
	firstSearch           = 2 << 20
	firstSearchPerLiteral = 2
	// A round's effort is a floor, and a share of the search since the last.
	leastEffort = 10 << 20
	effortShare = 0.1
	// The search after a round takes so many times the round's ticks, and twice as
	// many after each that did not remove a hundredth of the variables.
	searchPerRound = 2
	maxIdleRounds  = 4
	// leastInterval grows with the number of rounds.
	leastInterval = 20 << 20
)

type simplification struct {
	simplifier    simplify.Simplifier
	next, endedAt int64   // in ticks
	idle          int     // rounds in a row
	pace          float64 // scales the intervals
	retried       bool    // the last round was a second try
	bytes         int64   // of the formulas that are charged to this worker
	// derived are clauses of the formula that the search has shortened, for the
	// next round. scrap are the copies of such clauses that it put in the proof.
	derived, scrap cnf.Formula
}

func (s *Solver) initSimplification(f *cnf.Formula) {
	x, member := &s.simplification, s.opts.Member
	x.next = math.MaxInt64
	if member == nil || !member.Leads() || member.Disabled == simplify.All {
		return
	}
	x.pace = s.tuning.simplify / max(member.Haste, 1)
	x.next = int64(x.pace * float64(firstSearch+firstSearchPerLiteral*int64(f.Literals())))
	x.simplifier = simplify.Simplifier{
		Disabled: member.Disabled, Frozen: member.Frozen(), Restorable: member.Grows(), Beyond: member.Beyond(),
		NewOracle: newOracle, Memory: s.opts.Memory,
		Spend: func(ticks int64) bool {
			s.spendAside(ticks)
			return !s.stop.Load()
		},
	}
}

// putOff makes the next round wait for the search to try so many new literals.
func (x *simplification) putOff(literals int) {
	x.next += min(int64(x.pace*float64(firstSearchPerLiteral*literals)), math.MaxInt64-x.next)
}

// spendAside counts work that is not search, and no part of a mode's turn.
func (s *Solver) spendAside(ticks int64) {
	s.stats.Ticks += ticks
	s.modes.pause(ticks)
	s.keepTime()
	s.stats.publishIfDue()
}

func (s *Solver) simplifyDue() bool { return s.stats.Ticks >= s.simplification.next }

// simplify gives the worker's memory to a round, and moves to its result.
func (s *Solver) simplify() {
	x, member := &s.simplification, s.opts.Member
	started, variables := s.stats.Ticks, len(s.trail.states)
	s.stats.rounds++
	if s.stats.rounds == 1 {
		s.modes.luckTried = false
	}
	effort := leastEffort + int64(effortShare*float64(started-x.endedAt))
	s.pack()
	s.luggage.addShortClausesTo(&x.derived)
	x.simplifier.Proof = s.opts.Proof
	next := x.simplifier.Round(member.Whole(), &x.derived, effort)
	x.derived = (cnf.Formula{})
	if next != nil {
		s.lasting.Reserve(next.Formula.Bytes())
		s.lasting.Release(x.bytes)
		x.bytes, s.luggage.handedOver = next.Formula.Bytes(), true
		s.flushProof()
		member.Publish(next, s.clock())
		x.idle = min(x.idle+1, maxIdleRounds)
		if 100*(variables-next.Variables) >= variables {
			x.idle = 0
		}
	}
	s.unpack()
	interval := max(searchPerRound<<x.idle*(s.stats.Ticks-started), leastInterval*s.stats.rounds)
	x.endedAt, x.next = s.stats.Ticks, s.stats.Ticks+1+int64(x.pace*float64(interval))
	// If the other workers answer each call sooner than a round ends, it can only be
	// done at the start of a call, before they wake.
	if x.retried = next == nil && !x.retried; x.retried {
		x.next = s.stats.Ticks
	}
}

// noteShortened keeps a shorter form of one of the formula's clauses.
func (s *Solver) noteShortened(ref clauseRef, lits []lit) {
	if member := s.opts.Member; member != nil && member.Leads() && member.Disabled != simplify.All && !s.arena.clause(ref).is(isLearnt) {
		_ = s.simplification.derived.Add(s.numbering.exportAll(lits)...) // the literals are valid
	}
}
