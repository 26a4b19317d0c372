package portfolio

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/common"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/lockstep"
	"github.com/psat/psat/internal/specialist"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/worker"
	"github.com/psat/psat/share"
)

// engine is what a race needs of a worker. Tests put faulty ones in its place.
type engine interface {
	Reconnect(cdcl.Options)
	// Search is cdcl.Solver.Solve, with pauses for the jobs.
	Search(ctx context.Context, assumptions []cnf.Lit, jobs []worker.Job) (cnf.Status, error)
	Handle() worker.Handle
	Model() *cnf.Model
	Failed() []cnf.Lit
	Stats() cdcl.Stats
}

type starter func(context.Context, *cnf.Formula, cdcl.Options) (engine, error)

func startCDCL(ctx context.Context, f *cnf.Formula, opts cdcl.Options) (engine, error) {
	s, err := cdcl.New(ctx, f, opts)
	return cdclEngine{s}, err
}

type cdclEngine struct{ *cdcl.Solver }

func (e cdclEngine) Search(ctx context.Context, assumptions []cnf.Lit, jobs []worker.Job) (cnf.Status, error) {
	return worker.Solve(ctx, e.Handle(), assumptions, jobs...)
}

// crew is the workers on one formula. If that grows, they last from race to race,
// and between races they are nothing but memory.
type crew struct {
	formula *cnf.Formula    // the input
	common  *common.Formula // nil if that stays as it is
	journal *common.Journal // if the formula grows
	keeper  *keeper         // if there are checkpoints
	opts    Options
	start   starter
	budget  *budget
	cores   []int         // to pin to, if any
	ports   []*share.Port // if they outlast a race
	rambler int           // the worker with the local search, or -1
	board   *worker.Board // if the workers trade phases
	mail    mailbox

	mu      sync.Mutex // guards what the runners hold
	runners []runner
}

type runner struct {
	Worker
	account *account // nil until its first race
	engine  engine   // nil until it has loaded, and once it is dismissed
	ended   error    // why it had no answer in its last race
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
	for _, strategy := range roster {
		c.runners = append(c.runners, runner{Worker: Worker{Strategy: strategy}})
	}
	if grows || disabled != simplify.All || first.Formula != input || opts.wantsSpecialists(roster[0]) {
		c.shareFormula(first, grows, disabled)
	}
	if !grows {
		c.dealSpecialists()
	}
	if k != nil {
		k.seat(roster)
		if rounds, own := c.rounds(common.Host), k.desk(common.Host).Inherited(); rounds != nil && len(own) > 0 {
			rounds.Resume(&own[0].Schedule)
		}
	}
	if opts.Pin {
		var err error
		if c.cores, err = machine.Cores(); err != nil {
			c.mail.notice("workers are not pinned: " + err.Error())
		}
	}
	return c
}

// shareFormula makes the formula one that comes in generations.
func (c *crew) shareFormula(first *simplify.Generation, grows bool, disabled simplify.Techniques) {
	if grows && c.opts.Proof != nil { // which could not go on once the caller has taken a new variable's number
		disabled |= simplify.Factor
	}
	c.common = common.New(first, common.Options{
		Workers: len(c.runners), Disabled: disabled, Grows: grows, NewOracle: cdcl.NewOracle, Speedup: c.opts.haste,
		Made: func(g *simplify.Generation) {
			c.opts.Trial.NoteAll("simplifier", g.Tally.ByName)
			c.mail.log(g.String())
			if c.keeper != nil {
				c.keeper.latest.Store(g)
			}
		},
	})
	c.journal = c.common.Journal()
}

// rounds returns the simplifier's schedule if that uses the worker's thread, or else nil.
func (c *crew) rounds(id int) *common.Rounds {
	if c.common == nil || id != common.Host {
		return nil
	}
	return c.common.Rounds()
}

// lockstepDelay is the least ticks that a clause travels in a deterministic race.
const lockstepDelay = 1 << 19

// connection is a worker's to the others. Either part may be nil.
type connection struct {
	port *share.Port
	link *lockstep.Link
}

// connect returns each worker's. Ports are kept, with the clauses that wait in them,
// unless a clock or a proof ties them to one race.
func (c *crew) connect() []connection {
	connections, opts := make([]connection, len(c.runners)), share.Options{Ports: len(c.runners)}
	if opts.Ports > 1 && c.opts.Deterministic {
		opts.Lockstep = lockstep.New(opts.Ports, lockstepDelay)
		for id := range connections {
			connections[id].link = opts.Lockstep.Link(id)
		}
	}
	ports := c.ports
	if ports == nil && opts.Ports > 1 && !c.opts.NoShare {
		ports = share.New(opts)
	}
	if !c.opts.Deterministic && c.opts.Proof == nil {
		c.ports = ports
	}
	for id, port := range ports {
		connections[id].port = port
	}
	return connections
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
func (c *crew) load(ctx context.Context, id int, opts cdcl.Options, link *lockstep.Link) (engine, error) {
	self, f, setup := &c.runners[id], c.formula, c.setup(id)
	if link != nil {
		setup.Clock = link
	}
	opts.Internal = &setup
	if self.engine != nil {
		self.engine.Reconnect(opts)
		return self.engine, nil
	}
	if c.common != nil {
		f = c.common.Reader(id).Join()
	}
	e, err := c.start(ctx, f, opts)
	if err != nil {
		self.account.empty()
		return nil, err
	}
	if desk := c.keeper.desk(id); desk != nil {
		desk.Attach(func() *worker.Snapshot { return c.snapshot(id, e.Handle()) })
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	self.engine = e
	return e, nil
}

func (c *crew) setup(id int) (setup worker.Setup) {
	if c.common != nil {
		setup = c.common.Setup(id)
	}
	setup.Board, setup.Trial = c.board, c.opts.Trial
	if id == c.rambler {
		setup.LocalSearch = c.weight()
	}
	if desk := c.keeper.desk(id); desk != nil {
		setup.Resume, setup.Snapshots = desk.Inherited(), true
	}
	return setup
}

// snapshot is for a checkpoint, and so has the simplifier's schedule too.
func (c *crew) snapshot(id int, w worker.Handle) *worker.Snapshot {
	snapshot := w.Snapshot()
	if rounds := c.rounds(id); rounds != nil {
		rounds.Save(&snapshot.Schedule, w.Ticks())
	}
	return snapshot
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
	if c.common != nil {
		c.common.Reader(id).Leave()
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
