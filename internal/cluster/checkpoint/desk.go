package checkpoint

import "sync/atomic"

// Desk is where one worker finds the notes of an earlier run and hands in its own.
// Ask and Collect are for the goroutine that saves; the rest is for the worker's.
type Desk struct {
	inherited []*Notes
	take      func() *Notes

	asked  atomic.Bool
	reply  chan *Notes
	closed chan struct{}
	last   *Notes // set before that is closed
}

// NewDesks deals the notes out to so many workers. Each gets some, and all are given.
func NewDesks(notes []*Notes, workers int) []*Desk {
	desks := make([]*Desk, workers)
	for i := range desks {
		desks[i] = &Desk{reply: make(chan *Notes, 1), closed: make(chan struct{})}
	}
	for i := 0; len(notes) > 0 && i < max(workers, len(notes)); i++ {
		d := desks[i%workers]
		d.inherited = append(d.inherited, notes[i%len(notes)])
	}
	return desks
}

// Inherited returns the notes to start from. The first are the worker's own.
func (d *Desk) Inherited() []*Notes { return d.inherited }

// Attach says that the worker has taken those in, and how to take its own.
func (d *Desk) Attach(take func() *Notes) { d.inherited, d.take = nil, take }

// Serve hands in notes if they are asked for.
func (d *Desk) Serve() {
	if d.take != nil && d.asked.Swap(false) {
		d.reply <- d.take()
	}
}

// Close ends the worker's part, with its last notes if they are wanted.
func (d *Desk) Close(wanted bool) {
	if wanted && d.take != nil {
		d.last = d.take()
	}
	d.take = nil
	close(d.closed)
}

// Ask must be followed by Collect.
func (d *Desk) Ask() { d.asked.Store(true) }

// Collect waits for the worker's notes. One that never started gives back what it inherited.
func (d *Desk) Collect() []*Notes {
	select {
	case <-d.closed:
	default:
		select {
		case notes := <-d.reply:
			return []*Notes{notes}
		case <-d.closed:
		}
	}
	if d.last != nil {
		return []*Notes{d.last}
	}
	return d.inherited
}
