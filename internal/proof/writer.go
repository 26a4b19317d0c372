package proof

import (
	"fmt"
	"io"
	"math"
	"sync"
	"sync/atomic"

	"github.com/psat/psat/cnf"
)

const (
	// streamBuffer is the bytes of steps that a worker gathers by itself.
	streamBuffer = 1 << 16
	// writerBuffer is the bytes that go to the output at a time. One buffer fills
	// while the other is written, and the workers wait if the output is slower.
	writerBuffer = 1 << 19
)

// Writer merges the steps of several workers into one DRAT proof.
//
// DRAT is a multiset, and each worker adds and deletes its own copy of a clause
// that it imports. Such a copy is valid if the sender's is in the proof at that
// point, which Stream.Exchange sees to. Clauses of the input are in the proof only
// once, so workers that share a Writer must not delete them.
type Writer struct {
	encoding Encoding
	streams  []*Stream
	epoch    atomic.Uint64
	failed   func()

	mu      sync.Mutex // guards the next two, and the order of sends on full
	filling []byte
	ended   bool // by the empty clause, which must be the last step

	full, empty chan []byte
	done        chan struct{}
	err         error // set before done is closed
}

// NewWriter starts a proof with one stream for each worker. If a write fails,
// it calls failed, once and from another goroutine, and drops all further steps.
func NewWriter(out io.Writer, e Encoding, workers int, failed func()) *Writer {
	w := &Writer{encoding: e, failed: failed, full: make(chan []byte, 1), empty: make(chan []byte, 2), done: make(chan struct{})}
	w.empty <- nil
	for range workers {
		w.streams = append(w.streams, &Stream{w: w})
	}
	go w.drain(out)
	return w
}

func (w *Writer) drain(out io.Writer) {
	defer close(w.done)
	for buf := range w.full {
		if w.err == nil && len(buf) > 0 {
			n, err := out.Write(buf)
			if err == nil && n < len(buf) {
				err = io.ErrShortWrite
			}
			if err != nil {
				w.err = fmt.Errorf("cannot write the proof: %w", err)
				w.failed()
			}
		}
		w.empty <- buf[:0]
	}
}

// take appends whole steps to the proof.
func (w *Writer) take(steps []byte, last bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.ended {
		return
	}
	w.filling, w.ended = append(w.filling, steps...), last
	if len(w.filling) >= writerBuffer {
		w.full <- w.filling
		w.filling = <-w.empty
	}
}

// Stream returns a worker's way into the proof.
func (w *Writer) Stream(worker int) *Stream { return w.streams[worker] }

// Highest returns the highest variable of any lemma, once every stream has been closed.
func (w *Writer) Highest() (highest cnf.Var) {
	for _, s := range w.streams {
		highest = max(highest, s.highest)
	}
	return highest
}

// Close writes what is left, after every stream has been closed, and returns
// the first failure. It leaves the output open.
func (w *Writer) Close() error {
	w.full <- w.filling
	close(w.full)
	<-w.done
	return w.err
}

// Stream is one worker's part of a proof, for use by one goroutine.
type Stream struct {
	w       *Writer
	steps   []byte
	highest cnf.Var

	// Once the worker exchanges, its deletions wait: first in held, until the next
	// exchange moves them to sealed and starts a new epoch, then until every other
	// worker has seen that epoch.
	exchanging   bool
	held, sealed []byte
	sealedIn     uint64
	// seen says that every clause which was sent before that epoch began has
	// been passed over by this worker, or has its copy in the proof.
	seen atomic.Uint64
	_    [64]byte // keeps the streams on separate cache lines
}

// Add logs a derived or imported clause.
func (s *Stream) Add(clause []cnf.Lit) {
	for _, l := range clause {
		s.highest = max(s.highest, l.Var())
	}
	s.steps = s.w.encoding.AppendLemma(s.steps, clause)
	if last := len(clause) == 0; last || len(s.steps) >= streamBuffer {
		s.flush(last)
	}
}

// Delete logs that the worker has dropped a clause.
func (s *Stream) Delete(clause []cnf.Lit) {
	if s.exchanging {
		s.held = s.w.encoding.AppendDeletion(s.held, clause)
	} else if s.steps = s.w.encoding.AppendDeletion(s.steps, clause); len(s.steps) >= streamBuffer {
		s.flush(false)
	}
}

func (s *Stream) flush(last bool) {
	if len(s.steps) > 0 {
		s.w.take(s.steps, last)
		s.steps = s.steps[:0]
	}
}

// Flush puts the steps so far before any that other workers log from now on.
func (s *Stream) Flush() { s.flush(false) }

// Alone reports whether no other worker writes to this proof.
func (s *Stream) Alone() bool { return len(s.w.streams) == 1 }

// Exchange calls exchange, in which the worker sends clauses that it has logged,
// and then logs or passes over every clause that has been sent to it. A worker
// that exchanges must do so once before it deletes anything.
func (s *Stream) Exchange(exchange func()) {
	s.beginExchange()
	epoch := s.w.epoch.Load()
	exchange()
	if s.endExchange(epoch) {
		s.sealedIn = s.w.epoch.Add(1)
	}
}

// ExchangeAt is Exchange for workers in lockstep, whose time serves as the epoch.
// The exchange sends at the time now, and takes all that was sent up to the
// horizon that it returns. A proof's workers all exchange in one of the two ways.
func (s *Stream) ExchangeAt(now int64, exchange func() (horizon int64)) {
	s.beginExchange()
	if s.endExchange(uint64(max(exchange()+1, 0))) {
		s.sealedIn = uint64(now + 1)
	}
}

func (s *Stream) beginExchange() {
	s.exchanging = true
	s.flush(false) // no clause may travel ahead of its derivation
}

// endExchange reports whether it sealed deletions, which then need their epoch.
func (s *Stream) endExchange(epoch uint64) (sealed bool) {
	if epoch > s.seen.Load() {
		s.flush(false)
		s.seen.Store(epoch)
	}
	if len(s.sealed) > 0 && s.seenByAll(s.sealedIn) {
		s.steps, s.sealed = append(s.steps, s.sealed...), s.sealed[:0]
	}
	if sealed = len(s.sealed) == 0 && len(s.held) > 0; sealed {
		s.held, s.sealed = s.sealed, s.held
	}
	return sealed
}

func (s *Stream) seenByAll(epoch uint64) bool {
	for _, other := range s.w.streams {
		if other != s && other.seen.Load() < epoch {
			return false
		}
	}
	return true
}

// Close says that the worker has ended, so that no deletion waits for it.
func (s *Stream) Close() {
	s.flush(false)
	s.steps, s.held, s.sealed = nil, nil, nil
	s.seen.Store(math.MaxUint64)
}
