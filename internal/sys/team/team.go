// Package team runs many short waves of tasks on a few goroutines. A wave may last only
// microseconds, so the goroutines spin for a while before they sleep, and the caller never
// waits for one that has not begun a task.
package team

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/psat/psat/internal/sys/machine"
)

// spins is how often a goroutine looks for work before it sleeps: for some tenths of a millisecond.
const spins = 1 << 19

// Team is the calling goroutine and its helpers. A nil Team is that goroutine alone.
type Team struct {
	size, members int
	wave          atomic.Pointer[wave]
	sleepers      atomic.Int32
	wake          chan struct{}
	helpers       sync.WaitGroup
}

// wave gives each member a run of the tasks, so that the same data tends to stay on the
// same core. One that is done with its own goes on with the others'.
type wave struct {
	do     func(member, task int)
	shares []share
	left   atomic.Int32
	done   chan struct{}
	fault  atomic.Pointer[string]
}

type share struct {
	next atomic.Int32
	end  int32
	_    [56]byte // a cache line for each
}

// New returns a team for so many cores. It has fewer members if the machine has fewer CPUs.
func New(size int) *Team { return Of(size, min(size, machine.CPUs())) }

// Of is New with a given number of members.
func Of(size, members int) *Team {
	if size <= 1 {
		return nil
	}
	t := &Team{size: size, members: members, wake: make(chan struct{}, members)}
	t.wave.Store(new(wave))
	for member := 1; member < members; member++ {
		t.helpers.Go(func() { t.help(member) })
	}
	return t
}

// Size returns the cores that it was made for.
func (t *Team) Size() int {
	if t == nil {
		return 1
	}
	return t.size
}

// Members returns how many goroutines it has.
func (t *Team) Members() int {
	if t == nil {
		return 1
	}
	return t.members
}

// Run calls do for each task, and returns when all are done. The caller is member 0. If a
// task panics, so does Run.
func (t *Team) Run(tasks int, do func(member, task int)) {
	if tasks <= 1 || t.Members() == 1 {
		for task := range tasks {
			do(0, task)
		}
		return
	}
	w := &wave{do: do, shares: make([]share, t.members), done: make(chan struct{})}
	for m := range w.shares {
		w.shares[m].next.Store(int32(m * tasks / t.members))
		w.shares[m].end = int32((m + 1) * tasks / t.members)
	}
	w.left.Store(int32(tasks))
	t.announce(w)
	w.work(0)
	for i := 0; i < spins && w.left.Load() > 0; {
		i++
	}
	<-w.done
	if fault := w.fault.Load(); fault != nil {
		panic(*fault)
	}
}

// Close ends the helpers.
func (t *Team) Close() {
	if t != nil {
		t.wave.Store(nil)
		close(t.wake)
		t.helpers.Wait()
	}
}

func (t *Team) announce(w *wave) {
	t.wave.Store(w)
	for range t.sleepers.Load() {
		select {
		case t.wake <- struct{}{}:
		default:
		}
	}
}

func (t *Team) help(member int) {
	for w := t.wave.Load(); w != nil; w = t.await(w) {
		w.work(member)
	}
}

// await returns the next wave, or nil at the end.
func (t *Team) await(last *wave) *wave {
	for range spins {
		if w := t.wave.Load(); w != last {
			return w
		}
	}
	t.sleepers.Add(1)
	defer t.sleepers.Add(-1)
	for t.wave.Load() == last {
		<-t.wake
	}
	return t.wave.Load()
}

func (w *wave) work(member int) {
	var finished int32
	for i := range w.shares {
		s := &w.shares[(member+i)%len(w.shares)]
		for s.next.Load() < s.end {
			if task := s.next.Add(1) - 1; task < s.end {
				w.try(member, int(task))
				finished++
			}
		}
	}
	if finished > 0 && w.left.Add(-finished) == 0 {
		close(w.done)
	}
}

func (w *wave) try(member, task int) {
	defer func() {
		if cause := recover(); cause != nil {
			w.fault.Store(new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
		}
	}()
	w.do(member, task)
}
