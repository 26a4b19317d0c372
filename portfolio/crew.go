package portfolio

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/relay"
	"github.com/psat/psat/internal/seam"
	"github.com/psat/psat/internal/specialist"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/trial"
)

// engine is what a race needs of a worker. Tests put faulty ones in its place.
type engine interface {
	Reconnect(cdcl.Options)
	Solve(ctx context.Context, assumptions ...cnf.Lit) (cnf.Status, error)
	Model() *cnf.Model
	Failed() []cnf.Lit
	Stats() cdcl.Stats
}

type starter func(context.Context, *cnf.Formula, cdcl.Options) (engine, error)

func startCDCL(ctx context.Context, f *cnf.Formula, opts cdcl.Options) (engine, error) {
	return cdcl.New(ctx, f, opts)
}

// crew is the workers on one formula. If that grows, they last from race to race,
// and between races they are nothing but memory.
type crew struct {
	formula *cnf.Formula
	journal *simplify.Journal // if the formula grows
	keeper  *keeper           // if there are checkpoints
	opts    Options
	start   starter
	budget  *budget
	cores   []int         // to pin to, if any
	ports   []*relay.Port // if they outlast a race
	rambler int           // the worker with the local search, or -1
	board   *seam.Board   // if the workers trade phases
	mail    mailbox

	mu      sync.Mutex // guards what the runners hold
	runners []runner
}

type runner struct {
	Worker
	member  *simplify.Member // nil if the formula stays as it is
	account *account         // nil until its first race
	engine  engine           // nil until it has loaded, and once it is dismissed
	ended   error            // why it had no answer in its last race
	// kinds are its specialists, for whom the proof keeps the input until it is released.
	kinds        []specialist.Kind
	releaseInput func()
}

// The formula of a crew is one of these.
const (
	fixedFormula   = false
	growingFormula = true
)

// newCrew starts nothing yet. The options must be valid.
func newCrew(input *cnf.Formula, grows bool, opts Options, start starter, k *keeper) *crew {
	c := &crew{formula: input, keeper: k, opts: opts, start: start, rambler: -1, budget: newBudget(opts.Memory, input)}
	first := k.start(input)
	f := first.Formula
	if k != nil {
		c.budget.charge(k.loaded)
	}
	roster, _ := opts.Roster()
	disabled, beside := opts.disabled(), int64(0)
	if !roster[0].Algorithm.Learns() {
		disabled = simplify.All
	}
	if disabled != simplify.All && c.budget.fitsSimplifying(f, roster[0]) {
		beside = simplifying(f)
	} else if disabled != simplify.All {
		disabled = simplify.All
		c.mail.notice(fmt.Sprintf("not simplifying the formula: that does not fit in %s", c.budget))
	}
	if fit := c.budget.fit(f, roster, beside); fit < len(roster) {
		c.mail.notice(fmt.Sprintf("starting %d of %d workers: no more fit in %s", fit, len(roster), c.budget))
		opts.Jobs, opts.Workers = fit, opts.Workers[:min(fit, len(opts.Workers))]
		roster, _ = opts.Roster() // as valid as the longer one
	}
	for id, member := range c.formTeam(first, roster, grows, disabled) {
		c.runners = append(c.runners, runner{Worker: Worker{Strategy: roster[id]}, member: member})
	}
	if !grows {
		c.dealSpecialists()
	}
	if k != nil {
		k.seat(roster)
	}
	if opts.Pin {
		var err error
		if c.cores, err = machine.Cores(); err != nil {
			c.mail.notice("workers are not pinned: " + err.Error())
		}
	}
	return c
}

// formTeam returns each worker's part in changing the formula, or nil.
func (c *crew) formTeam(first *simplify.Generation, roster []cdcl.Strategy, grows bool, disabled simplify.Techniques) (team []*simplify.Member) {
	size := len(roster)
	switch {
	case grows:
		if c.opts.Proof != nil { // which could not go on once the caller has taken a new variable's number
			disabled |= simplify.Factor
		}
		team, c.journal = simplify.NewGrowingTeam(c.formula, size, disabled)
	case disabled != simplify.All || first.Formula != c.formula || c.opts.wantsSpecialists(roster[0]):
		team = first.Team(size, disabled)
	default:
		return make([]*simplify.Member, size)
	}
	team[0].Haste = c.opts.haste
	team[0].Log = func(g *simplify.Generation) {
		trial.NoteAll(c.opts.trial, "simplifier", &g.Tally)
		c.mail.log(g.String())
		if c.keeper != nil {
			c.keeper.latest.Store(g)
		}
	}
	return team
}

// lockstepDelay is the least ticks that a clause travels in a deterministic race.
const lockstepDelay = 1 << 19

// connect returns a port, or nil, for each worker. Ports are kept, with the clauses
// that wait in them, unless a clock or a proof ties them to one race.
func (c *crew) connect() []*relay.Port {
	opts := relay.Options{Ports: len(c.runners), Silent: c.opts.NoShare}
	if c.opts.Deterministic {
		opts.Delay = lockstepDelay
	}
	switch {
	case opts.Ports == 1 || opts.Silent && opts.Delay == 0:
		return make([]*relay.Port, opts.Ports)
	case c.opts.Deterministic || c.opts.Proof != nil:
		return relay.New(opts)
	case c.ports == nil:
		c.ports = relay.New(opts)
	}
	return c.ports
}

// occupyThread gives the worker a thread of its own until leave is called.
func (c *crew) occupyThread(id int) (leave func()) {
	runtime.LockOSThread()
	if len(c.cores) == 0 {
		return runtime.UnlockOSThread
	}
	unpin, err := machine.Pin(c.cores[id%len(c.cores)])
	if err != nil {
		c.mail.notice(fmt.Sprintf("worker %d is not pinned: %v", id, err))
		return runtime.UnlockOSThread
	}
	return func() {
		if unpin() == nil { // else the thread stays locked, and ends with the goroutine
			runtime.UnlockOSThread()
		}
	}
}

// wake readies a worker that is not retired. Interrupt must end its work.
func (c *crew) wake(id int, interrupt context.CancelCauseFunc) {
	self := &c.runners[id]
	if self.account == nil {
		self.account = c.budget.open(func() { c.dismiss(id, cdcl.ErrMemory) })
	}
	self.account.wake(interrupt)
}

// load returns the worker's engine, with the options of the present race.
func (c *crew) load(ctx context.Context, id int, opts cdcl.Options, parts seam.Parts) (engine, error) {
	self, f := &c.runners[id], c.formula
	if self.engine != nil {
		self.engine.Reconnect(opts)
		return self.engine, nil
	}
	if self.member != nil {
		f = self.member.Join()
	}
	e, err := c.start(seam.With(ctx, parts), f, opts)
	if err != nil {
		self.account.empty()
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	self.engine = e
	return e, nil
}

// rest ends a worker's part in a race. Why is nil if it has answered.
func (c *crew) rest(id int, why error) {
	self := &c.runners[id]
	c.mu.Lock()
	self.ended = why
	c.mu.Unlock()
	if c.journal != nil && !errors.Is(why, cdcl.ErrMemory) {
		if self.account.sleep() {
			return
		}
		why = cdcl.ErrMemory
	}
	c.dismiss(id, why)
	self.account.close()
}

// dismiss lets go of the worker's engine for good, so that its memory can be collected.
func (c *crew) dismiss(id int, why error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	self := &c.runners[id]
	if self.member != nil {
		self.member.Leave()
	}
	if self.engine != nil {
		self.Stats, self.engine = self.engine.Stats(), nil
	}
	if self.Retired = errors.Is(why, cdcl.ErrMemory); self.Retired {
		self.ended = c.budget.explain(why)
		c.mail.notice(fmt.Sprintf("retired worker %d: %v", id, self.ended))
		if c.opts.Deterministic {
			c.mail.notice("this run may not repeat: when memory runs out depends on timing")
		}
	}
}

func (c *crew) worker(id int) Worker {
	c.mu.Lock()
	defer c.mu.Unlock()
	w := c.runners[id].Worker
	if e := c.runners[id].engine; e != nil {
		w.Stats = e.Stats()
	}
	return w
}

func (c *crew) workers() []Worker {
	workers := make([]Worker, len(c.runners))
	for id := range workers {
		workers[id] = c.worker(id)
	}
	return workers
}
