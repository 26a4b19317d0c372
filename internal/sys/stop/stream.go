package stop

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// answerOvertime is how much later the time limit falls for the reader of an answer that was ready before it.
	answerOvertime = 10 * time.Second
	// answerGrace is how long an answer goes on to a regular file after a signal.
	answerGrace = time.Second
)

// Stream is a Writer for standard output or error, with its own rules for an answer. A model
// may be far longer than its formula, so a signal cuts it off even in a regular file.
type Stream struct {
	watch            *Watch
	to               io.Writer
	answering, whole atomic.Bool

	mu   sync.Mutex
	late time.Time // of the answer's first write after a signal
}

// Stream returns the way to write to standard output or error.
func (w *Watch) Stream(file *os.File) *Stream {
	info, err := file.Stat()
	return &Stream{watch: w, to: w.Writer(file, err == nil && info.Mode().IsRegular())}
}

// BeginAnswer says that all further writes are the command's answer.
func (s *Stream) BeginAnswer() {
	s.answering.Store(true)
	if pipe, ok := s.to.(*pipeWriter); ok && s.watch.ctx.Err() == nil {
		pipe.inTime.Store(true)
	}
}

// KeepWhole has a regular file finished in spite of signals, for an answer that the stop itself asks for.
func (s *Stream) KeepWhole() { s.whole.Store(true) }

func (s *Stream) Write(p []byte) (int, error) {
	if _, regular := s.to.(fileWriter); regular && s.isOverdue() {
		return 0, fmt.Errorf("%w before it was all written", context.Cause(s.watch.ordered))
	}
	return s.to.Write(p)
}

func (s *Stream) isOverdue() bool {
	if s.watch.ordered.Err() == nil || !s.answering.Load() || s.whole.Load() {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.late.IsZero() {
		s.late = time.Now()
	}
	return time.Since(s.late) > answerGrace
}
