package cdcl

import (
	"math"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/share"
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
	// outgoing holds the clauses since the last exchange: length, glue, literals.
	outgoing []cnf.Lit
	proof    mergedProof // if the proof is one
	// These are bound once, so that an exchange allocates nothing.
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
	x.started = now.allTicks()
	x.nextConflict, x.nextTick, x.horizon = math.MaxInt64, math.MaxInt64, math.MaxInt64
	if opts.Clock != nil {
		x.nextTick, x.horizon = 0, -1
	} else if opts.Port != nil {
		x.nextConflict = 0
	}
}

func (x *exchange) clock(now *counters) int64 { return now.allTicks() - x.started }

// export offers a clause to the other workers at the next exchange.
func (s *Solver) export(lits []lit, glue int) {
	if s.opts.Learnt != nil {
		s.opts.Learnt(s.numbering.exportAll(lits))
	}
	if x := &s.exchange; s.opts.Port != nil {
		x.outgoing = append(mem.RoomFor(&s.lasting, x.outgoing, 2+len(lits)), cnf.Lit(len(lits)), cnf.Lit(glue))
		x.outgoing = append(x.outgoing, s.numbering.exportAll(lits)...)
	}
}

func (x *exchange) due(now *counters) bool {
	return now.Conflicts >= x.nextConflict || now.Ticks >= x.nextTick
}

// run sends and receives clauses. It needs no restart: a clause undoes only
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

func (x *exchange) sendAndReceive(s *Solver) {
	x.send(&s.stats, s.opts.Port)
	s.opts.Port.Import(s.receive)
}

func (x *exchange) sendAwaitAndReceive(s *Solver) (horizon int64) {
	x.send(&s.stats, s.opts.Port)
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

func (x *exchange) send(now *counters, port *share.Port) {
	for rest := x.outgoing; len(rest) > 0; {
		size, glue := int(rest[0]), int(rest[1])
		if port.Export(rest[2:2+size], glue) {
			now.Exported++
		}
		rest = rest[2+size:]
	}
	x.outgoing = x.outgoing[:0]
}

// receive adds one clause, and reports whether the worker can take more.
func (s *Solver) receive(clause []cnf.Lit, glue int) bool {
	t := &s.trail
	all, ok := s.normalize(clause)
	if !ok || !s.opts.Algorithm.Learns() {
		return true
	}
	lits, ok := t.aboveRoot(all)
	if !ok {
		return true
	}
	s.stats.Imported++
	s.stats.Ticks += int64(2 + len(all)/4)
	switch len(lits) {
	case 0:
		s.stats.Used++
		s.refute()
	case 1:
		s.stats.Used++
		s.backtrack(0)
		s.publishUnits()
		t.assign(lits[0], 0, noReason)
		s.logAdd(lits)
		s.root.published++ // its sender has told everyone
		s.stats.Fixed++
		s.stats.Variables--
	default:
		s.logAdd(lits)
		s.attachImported(lits, min(glue, len(lits)-1))
	}
	return !s.refuted
}

func (s *Solver) attachImported(lits []lit, glue int) {
	t := &s.trail
	first, second := s.trail.highestTwo(lits)
	moveToFront(lits, first, second)
	why := s.addLearnt(lits, glue, true)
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
