package checkpoint

import (
	"sync/atomic"

	"github.com/psat/psat/internal/worker"
)

// Slot is where one worker finds the snapshots of an earlier run and hands in its own.
// Ask and Collect are for the goroutine that saves; the rest is for the worker's.
type Slot struct {
	inherited []*worker.Snapshot
	take      func() *worker.Snapshot

	asked  atomic.Bool
	reply  chan *worker.Snapshot
	closed chan struct{}
	last   *worker.Snapshot // set before that is closed
}

// NewSlots deals the snapshots out to so many workers. Each gets some, and all are given.
func NewSlots(snapshots []*worker.Snapshot, workers int) []*Slot {
	slots := make([]*Slot, workers)
	for i := range slots {
		slots[i] = &Slot{reply: make(chan *worker.Snapshot, 1), closed: make(chan struct{})}
	}
	for i := 0; len(snapshots) > 0 && i < max(workers, len(snapshots)); i++ {
		s := slots[i%workers]
		s.inherited = append(s.inherited, snapshots[i%len(snapshots)])
	}
	return slots
}

// Inherited returns the snapshots to start from. The first is the worker's own.
func (s *Slot) Inherited() []*worker.Snapshot { return s.inherited }

// Attach says that the worker has taken those in, and how to take its own.
func (s *Slot) Attach(take func() *worker.Snapshot) { s.inherited, s.take = nil, take }

// Serve hands in a snapshot if one is asked for.
func (s *Slot) Serve() {
	if s.take != nil && s.asked.Swap(false) {
		s.reply <- s.take()
	}
}

// Close ends the worker's part, with its last snapshot if that is wanted.
func (s *Slot) Close(wanted bool) {
	if wanted && s.take != nil {
		s.last = s.take()
	}
	s.take = nil
	close(s.closed)
}

// Ask must be followed by Collect.
func (s *Slot) Ask() { s.asked.Store(true) }

// Collect waits for the worker's snapshot. One that never started gives back what it inherited.
func (s *Slot) Collect() []*worker.Snapshot {
	select {
	case <-s.closed:
	default:
		select {
		case snapshot := <-s.reply:
			return []*worker.Snapshot{snapshot}
		case <-s.closed:
		}
	}
	if s.last != nil {
		return []*worker.Snapshot{s.last}
	}
	return s.inherited
}
