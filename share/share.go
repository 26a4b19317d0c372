// Package share carries learnt clauses between the workers of a portfolio,
// without locks.
//
// Each worker owns a Port. What it exports goes into its own ring, which every
// other port reads with a private cursor. A writer never waits: a reader that
// falls a whole ring behind loses the oldest clauses, and never sees a torn
// one. Unit and binary clauses take a separate path that loses nothing.
//
// Ports export the best of what they are offered, within a budget that
// shrinks as the number of ports grows, so that the literals a worker imports
// for each clause it offers grow only fourfold from 2 workers to 64. See
// Schreiber and Sanders, "MallobSat: Scalable SAT Solving by Clause Sharing",
// JAIR 2024.
package share

import (
	"cmp"
	"math"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/handle"
	"github.com/psat/psat/internal/lockstep"
	"github.com/psat/psat/internal/param"
)

// Options size an exchange. A field that is not positive takes its default.
type Options struct {
	// Ports is the number of workers. The default is 1.
	Ports int
	// Budget is the number of literals that one port receives from all others
	// together, for each clause that a port is offered. Units and binary clauses are sent even beyond it.
	Budget float64
	// RingLiterals is about how many literals a ring holds.
	RingLiterals int
	// Lockstep and Parameters are for psat's own packages, and no part of the API.
	Lockstep   *lockstep.Group
	Parameters *param.Sharing
}

// maxLen is the longest clause that a ring takes.
const maxLen = param.MaxShareLength

// Port is one worker's end of the exchange. Different ports may be used at
// the same time, each by one goroutine.
type Port struct {
	out      *outbox
	peers    []peer
	lockstep *lockstep.Link // if set, in place of those two
	alone    bool

	seen   filter
	sent   commonFilter // if set, in place of that
	budget budget
	clause [maxLen + 1]cnf.Lit
}

// outbox is all that other ports may touch.
type outbox struct {
	ring  ring
	short shortLog
}

// peer is how far a port has read another's outbox.
type peer struct {
	ring   *ring
	cursor uint64
	short  shortCursor
}

// New returns ports that are all connected to each other.
func New(opts Options) (ports []*Port) {
	tuning := cmp.Or(opts.Parameters, &param.Defaults().Sharing)
	if !(opts.Budget > 0) {
		opts.Budget = tuning.ShareBudget * math.Pow(float64(max(opts.Ports-1, 1)), tuning.ShareGrowth)
	}
	if opts.RingLiterals <= 0 {
		opts.RingLiterals = tuning.ShareRing
	}
	ports = make([]*Port, max(opts.Ports, 1))
	for i := range ports {
		ports[i] = &Port{
			alone: len(ports) == 1, seen: filter{size: 1 << tuning.ShareFilter},
			budget: newBudget(opts.Budget/float64(max(len(ports)-1, 1)), tuning),
		}
	}
	if opts.Lockstep != nil {
		for i, port := range ports {
			port.lockstep = opts.Lockstep.Link(i)
		}
		return ports
	}
	var sent commonFilter
	if opts.Parameters != nil { // other callers keep the filter that Export describes
		sent = make(commonFilter, 1<<tuning.ShareFilter)
	}
	for _, port := range ports {
		port.out, port.sent = new(outbox), sent
		port.out.ring.init(opts.RingLiterals)
		port.out.short.init()
	}
	for i, port := range ports {
		for step := 1; step < len(ports); step++ {
			other := ports[(i+step)%len(ports)].out
			port.peers = append(port.peers, peer{ring: &other.ring, short: other.short.start()})
		}
	}
	return ports
}

// Export offers a clause to the other ports, and reports whether it was sent.
// Glue rates the clause, lower being better. A unit is always sent, a binary clause
// if it is new to this port, and a longer one if it is also good enough for the budget.
func (p *Port) Export(clause []cnf.Lit, glue int) bool {
	return portHandle{p}.Export(clause, max(glue, 0), nil)
}

// Handle is for psat's own packages, and no part of the API.
func (p *Port) Handle() handle.Port { return portHandle{p} }

// portHandle is a handle.Port, which describes its methods.
type portHandle struct{ *Port }

func (p portHandle) Export(clause []cnf.Lit, glue int, before func(clause []cnf.Lit)) bool {
	if len(clause) == 0 || p.alone {
		return false
	}
	glue = min(glue, len(clause))
	if !p.takes(clause, glue) {
		return false
	}
	p.send(clause, glue, before)
	return true
}

func (p portHandle) Relay(clause []cnf.Lit, glue int, before func(clause []cnf.Lit)) bool {
	if len(clause) > 1 && !p.isNewToSend(clause) {
		return false
	}
	p.send(clause, glue, before)
	return true
}

func (p *Port) send(clause []cnf.Lit, glue int, before func(clause []cnf.Lit)) {
	if before != nil {
		before(clause)
	}
	switch {
	case p.lockstep != nil:
		p.lockstep.Write(clause, glue)
	case len(clause) <= 2:
		p.out.short.append(clause)
	default:
		p.out.ring.write(clause, glue)
	}
}

func (p *Port) takes(clause []cnf.Lit, glue int) bool {
	switch {
	case len(clause) == 1:
		return true
	case glue < 0:
		return len(clause) <= p.budget.ShareLength && p.isNewToSend(clause)
	}
	admitted := p.budget.admits(len(clause), glue) || len(clause) == 2
	if !admitted || !p.isNewToSend(clause) {
		return false
	}
	p.budget.spend(len(clause))
	return true
}

func (p *Port) isNewToSend(clause []cnf.Lit) bool {
	if p.sent != nil {
		return p.sent.insert(clause)
	}
	return p.seen.insert(clause)
}

func (p *Port) isNewToReceive(clause []cnf.Lit) bool {
	return p.sent != nil || len(clause) == 1 || p.seen.insert(clause)
}

// Import calls receive with each clause that the other ports have sent since
// the last call, less those that this port has seen lately. The slice is valid
// during the call only. If receive returns false, the rest waits for the next
// Import.
func (p *Port) Import(receive func(clause []cnf.Lit, glue int) bool) {
	if p.lockstep != nil {
		p.lockstep.Read(func(sent []cnf.Lit, glue int) bool {
			clause := p.clause[:copy(p.clause[:], sent)] // since other ports read that too
			return !p.isNewToReceive(clause) || receive(clause, glue)
		})
	}
	for i := range p.peers {
		from := &p.peers[i]
		for clause := from.short.next(p.clause[:]); clause != nil; clause = from.short.next(p.clause[:]) {
			if p.isNewToReceive(clause) && !receive(clause, len(clause)-1) {
				return
			}
		}
		// A fixed end keeps a fast writer from holding the reader here.
		for end := from.ring.head.Load(); from.cursor < end; {
			clause, glue := from.ring.read(&from.cursor, &p.clause)
			if clause != nil && p.isNewToReceive(clause) && !receive(clause, glue) {
				return
			}
		}
	}
}
