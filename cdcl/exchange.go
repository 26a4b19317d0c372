package cdcl

import (
	"math"
	"time"

	"github.com/psat/psat/cnf"
)

// exchange is the worker's side of clause sharing. Clauses travel in the
// caller's variable numbers, since each worker has its own.
type exchange struct {
	// The next exchange is due at so many conflicts, or in lockstep so many ticks.
	nextConflict, nextTick int64
	// started is the ticks at which the Clock was 0.
	started int64
	// horizon is the time up to which it may know what the others have done.
	horizon int64
	proof   mergedProof // if the proof is one
	// These are bound once, so that an exchange allocates nothing.
	beforeSending  func(clause []cnf.Lit)
	swap           func()
	swapInLockstep func() (horizon int64)
}

// bringForward makes up for ticks that count on the clock, but not in the search.
func (x *exchange) bringForward(ticks int64) {
	if x.nextTick != math.MaxInt64 {
		x.nextTick -= ticks
	}
}

func (x *exchange) flushProof() {
	if x.proof != nil {
		x.proof.Flush()
	}
}

func (x *exchange) init(now *counters, opts *settings) {
	x.proof, _ = opts.Proof.(mergedProof)
	x.beforeSending = nil
	if x.proof != nil {
		x.beforeSending = x.proof.Send
	}
	x.started = now.allTicks()
	x.nextConflict, x.nextTick, x.horizon = math.MaxInt64, math.MaxInt64, math.MaxInt64
	if opts.Clock != nil {
		x.nextTick, x.horizon = 0, -1
	} else if opts.Port != nil {
		x.nextConflict = 0
	}
}

func (x *exchange) clock(now *counters) int64 { return now.allTicks() - x.started }

// shortenedInput is the glue with which a shorter form of one of the formula's clauses travels.
const shortenedInput = -1

// export offers a clause that is in the proof to the other workers, and reports whether it was sent.
func (s *Solver) export(lits []lit, glue int) bool {
	if s.opts.Learnt != nil {
		s.opts.Learnt(s.numbering.exportAll(lits))
	}
	return s.send(lits, glue)
}

func (s *Solver) send(lits []lit, glue int) bool {
	return s.opts.Port != nil && s.sendExternal(s.numbering.exportAll(lits), glue)
}

func (s *Solver) sendExternal(clause []cnf.Lit, glue int) bool {
	sent := s.opts.Port != nil && s.opts.Port.Handle().Export(clause, glue, s.exchange.beforeSending)
	s.stats.Exported += int64(oneIf(sent))
	return sent
}

func (x *exchange) due(now *counters) bool {
	return now.Conflicts >= x.nextConflict || now.Ticks >= x.nextTick
}

// run receives clauses. It needs no restart: a clause undoes only
// the levels that it contradicts or would have changed.
func (x *exchange) run(s *Solver) {
	defer s.opts.Meter.Begin(exchanging, &s.stats.Imported).End()
	if s.opts.Clock != nil {
		x.nextTick = s.stats.Ticks + s.tuning.ExchangeTicks
		if x.proof != nil {
			x.proof.ExchangeAt(x.clock(&s.stats), x.swapInLockstep)
		} else {
			x.swapInLockstep()
		}
		return
	}
	x.nextConflict = s.stats.Conflicts + s.tuning.ExchangeInterval
	if x.proof != nil {
		x.proof.Exchange(x.swap)
	} else {
		x.swap()
	}
}

func (x *exchange) awaitAndReceive(s *Solver) (horizon int64) {
	horizon, ok := x.await(s)
	if !ok {
		return -1
	}
	if s.opts.Port != nil {
		s.opts.Port.Import(s.receive)
	}
	x.horizon = horizon
	return horizon
}

// await stops the worker if the work is over.
func (x *exchange) await(s *Solver) (horizon int64, ok bool) {
	s.opts.Clock.Advance(x.clock(&s.stats))
	horizon, ok = s.opts.Clock.Await(s.done)
	if !ok {
		s.stop.Store(true)
	}
	return horizon, ok
}

// keepTime is for long work between two exchanges, so that workers in lockstep
// need not wait for its end, whether to go on or with an answer.
func (s *Solver) keepTime() {
	if x := &s.exchange; s.stats.Ticks >= x.nextTick {
		x.nextTick = s.stats.Ticks + s.tuning.ExchangeTicks
		x.await(s)
	}
}

// idle lets the clock run on in lockstep, and otherwise sleeps. It reports meanwhile, since
// a checkpoint may be waiting for that.
func (x *exchange) idle(s *Solver, isOver func(horizon int64) bool, over <-chan struct{}) {
	const reportInterval, leastStep = 20 * time.Millisecond, 1 << 13
	s.stats.recesses++
	for horizon := x.horizon; !isOver(horizon) && !s.stop.Load(); s.stats.report() {
		if s.opts.Clock != nil {
			s.stats.lend(max(s.tuning.ExchangeTicks, leastStep))
			horizon, _ = x.await(s)
			x.nextTick = s.stats.Ticks
			continue
		}
		select {
		case <-over:
		case <-s.done:
			s.stop.Store(true)
		case <-time.After(reportInterval):
		}
	}
}

// receive adds one clause, and reports whether the worker can take more.
func (s *Solver) receive(clause []cnf.Lit, glue int) bool { return s.takeIn(clause, glue, true) }

// takeIn is receive for a clause that is in the proof, and that may have come from this worker's own stream.
func (s *Solver) takeIn(clause []cnf.Lit, glue int, sent bool) bool {
	t := &s.trail
	all, ok := s.normalize(clause)
	if !ok || !s.opts.Algorithm.Learns() {
		return true
	}
	lits, ok := t.aboveRoot(all)
	if !ok || s.watches.hasBinary(lits) {
		return true
	}
	s.stats.Imported++
	s.stats.Ticks += ticksPerImport + int64(len(all))
	switch len(lits) {
	case 0:
		s.stats.Used++
		s.refute()
	case 1:
		s.stats.Used++
		s.backtrack(0)
		s.publishUnits()
		t.assign(lits[0], 0, noReason)
		s.logImport(lits, false)
		s.root.published++ // its sender has told everyone
		s.stats.Fixed++
		s.stats.Variables--
	default:
		s.logImport(lits, sent && len(lits) == len(clause))
		if glue == shortenedInput {
			s.keepShortenedImport(lits)
			glue = len(lits)
		}
		s.attachImported(lits, min(glue, len(lits)-1))
	}
	return !s.refuted
}

// keepShortenedImport has a copy of its own in the proof, since the learnt one may go before the next round.
func (s *Solver) keepShortenedImport(lits []lit) {
	if s.opts.KeepShortened && len(lits) > 2 {
		s.stats.handedIn++
		s.logImport(lits, false)
		s.deferDeletion(lits)
		_ = s.shortened.Add(s.numbering.exportAll(lits)...) // the literals are valid
	}
}

func (s *Solver) attachImported(lits []lit, glue int) {
	t := &s.trail
	first, second := s.trail.highestTwo(lits)
	moveToFront(lits, first, second)
	why := s.addLearnt(lits, glue, true)
	s.noteShared(why)
	s.reduction.noteImport(s.tuning.ImportWeight)
	if t.value(lits[1]) != isFalse || t.value(lits[0]) == isTrue {
		return
	}
	below := t.state(lits[1]).level
	if t.value(lits[0]) == isFalse && t.state(lits[0]).level == below {
		s.backtrack(below - 1)
		return
	}
	s.backtrack(below)
	t.assign(lits[0], below, why)
}

// useImportedBinary counts an imported binary clause's first use, after which
// it is like any learnt one.
func (s *Solver) useImportedBinary(a, b lit) {
	relabel := func(l, other lit) bool {
		list := s.watches.of(l)
		for i, w := range list {
			if w == (watch{other, importedBinary}) {
				list[i].ref = learntBinary
				return true
			}
		}
		return false
	}
	if relabel(a, b) && relabel(b, a) {
		s.stats.Used++
	}
}
