package portfolio

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/dustin/go-humanize"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/param"
	"github.com/psat/psat/internal/sys/mem"
)

const (
	// Not all of the limit can go to the workers' arrays: the process needs a
	// fixed amount, and each worker its thread.
	processOverhead = mem.ProcessBytes
	threadOverhead  = 640 << 10
	// overheadDivisor sets aside a share for page tables and the runtime's own.
	overheadDivisor = 20
)

// budget shares a memory limit among the workers. When one cannot grow, the
// last of the roster is retired to make room, so the first goes on longest.
type budget struct {
	limit int64
	// workerOverhead is for a thread, a ring and a filter.
	workerOverhead int64

	mu       sync.Mutex
	closed   *sync.Cond // signals that an account has closed or been retired
	left     int64
	accounts []*account // the open ones, in the order of the roster
}

// account is one worker's part of a budget. It is a cdcl.Memory.
type account struct {
	budget *budget
	held   int64
	// A worker at work is retired by interrupt, and one that sleeps by evict.
	interrupt context.CancelCauseFunc
	evict     func()
	retired   bool
}

func newBudget(limit int64, f *cnf.Formula, sharing *param.Sharing) *budget {
	b := &budget{limit: limit, left: math.MaxInt64 / 2, workerOverhead: threadOverhead + portBytes(sharing)}
	if limit > 0 {
		b.left = limit - limit/overheadDivisor - processOverhead - f.Bytes()
	}
	b.closed = sync.NewCond(&b.mu)
	return b
}

// portBytes allows for a ring that is rounded up to a power of two.
func portBytes(p *param.Sharing) int64 { return 4<<bits.Len(uint(p.ShareRing-1)) + 4<<p.ShareFilter }

func (b *budget) String() string { return "the memory limit of " + humanize.IBytes(uint64(b.limit)) }

// explain adds the limit to a worker's bare cdcl.ErrMemory.
func (b *budget) explain(err error) error {
	if err != cdcl.ErrMemory { //nolint:errorlint // a wrapped one gives its own cause
		return err
	}
	return fmt.Errorf("%w: the worker does not fit in %s", err, b)
}

// simplifying estimates what a round takes beyond the state of its leader.
func simplifying(f *cnf.Formula) int64 {
	return cdcl.Footprint(f, cdcl.Strategy{}) - cdcl.Footprint(new(cnf.Formula), cdcl.Strategy{})
}

// fitsSimplifying reports whether one worker has room to simplify the formula.
func (b *budget) fitsSimplifying(f *cnf.Formula, leader cdcl.Strategy) bool {
	return b.left >= b.workerOverhead+cdcl.Footprint(f, leader)+simplifying(f)
}

// fit returns how many of the roster to start, beside so many other bytes. The
// first is always tried, since only an estimate speaks against it.
func (b *budget) fit(f *cnf.Formula, roster []cdcl.Strategy, beside int64) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	left := b.left - beside
	for i, strategy := range roster {
		left -= b.workerOverhead + cdcl.Footprint(f, strategy)
		if left < 0 {
			return max(i, 1)
		}
	}
	return len(roster)
}

// fitWaiting returns how many of so many workers may wait through an opening, beside so many other bytes.
func (b *budget) fitWaiting(workers int, beside int64) int {
	return int(max(min((b.left-beside)/b.workerOverhead, int64(workers)), 1))
}

// charge counts bytes that are no worker's. If they do not fit, the next to grow makes room.
func (b *budget) charge(bytes int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.left -= bytes
}

// open returns the account of a sleeping worker. Evict must let go of its memory.
func (b *budget) open(evict func()) *account {
	b.mu.Lock()
	defer b.mu.Unlock()
	a := &account{budget: b, held: b.workerOverhead, evict: evict}
	b.left -= a.held
	b.accounts = append(b.accounts, a)
	return a
}

func (a *account) wake(interrupt context.CancelCauseFunc) {
	a.budget.mu.Lock()
	defer a.budget.mu.Unlock()
	a.interrupt = interrupt
}

// sleep reports false if the worker has been retired, and must be closed instead.
func (a *account) sleep() bool {
	a.budget.mu.Lock()
	defer a.budget.mu.Unlock()
	if !a.retired {
		a.interrupt = nil
	}
	return !a.retired
}

// Reserve waits, if it must, for a later worker to be retired.
func (a *account) Reserve(bytes int64) bool {
	b := a.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.left < bytes && !a.retired {
		switch last := b.accounts[len(b.accounts)-1]; {
		case last.interrupt == nil:
			last.retired = true
			last.evict()
			b.remove(last)
		case !last.retired:
			last.retired = true
			last.interrupt(cdcl.ErrMemory)
			b.closed.Broadcast()
		default:
			b.closed.Wait()
		}
	}
	if a.retired {
		return false
	}
	b.left -= bytes
	a.held += bytes
	return true
}

// Release gives bytes back.
func (a *account) Release(bytes int64) {
	a.budget.mu.Lock()
	defer a.budget.mu.Unlock()
	a.budget.left += bytes
	a.held -= bytes
}

// spare is an account for specialists and the proof, which retire nobody and leave most of what is left.
type spare struct{ *account }

// Reserve refuses more than a quarter.
func (s spare) Reserve(bytes int64) bool {
	b := s.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if bytes > b.left/4 {
		return false
	}
	b.left -= bytes
	s.held += bytes
	return true
}

// empty gives back what a worker took that did not finish loading.
func (a *account) empty() { a.Release(a.held - a.budget.workerOverhead) }

// close is called when nothing refers to the worker any more.
func (a *account) close() {
	a.budget.mu.Lock()
	defer a.budget.mu.Unlock()
	a.budget.remove(a)
}

func (b *budget) remove(a *account) {
	if a.retired {
		debug.FreeOSMemory() // the others are about to take its place
	}
	b.left += a.held
	b.accounts = slices.DeleteFunc(b.accounts, func(other *account) bool { return other == a })
	b.closed.Broadcast()
}
