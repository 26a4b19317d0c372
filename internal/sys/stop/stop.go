// Package stop ends a process's work at a signal or a time limit, whatever state it is in.
//
// Work learns of the stop through a context. Work that does not return soon after, because
// it is blocked or does not look, is abandoned: see Await. Work that must not be lost, such
// as writing a file, asks to be waited for: see Watch.Hold. No write to a pipe blocks for
// long after the stop: see Watch.Writer.
package stop

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// holdStall is how long held work is waited for while it writes nothing.
	holdStall = 10 * time.Minute
	// A SIGINT that comes so long after the stop ends all waiting. One that comes sooner
	// may be the same, sent to the process and then to its group.
	forceAfter = time.Second
	poll       = 10 * time.Millisecond
)

// ErrTime is the cause of a stop at the time limit.
var ErrTime = errors.New("time limit reached")

// Watch is a process's one stop.
type Watch struct {
	// Stop ends all three contexts. The time limit ends ctx, ends overtime after
	// answerOvertime, and leaves ordered alone.
	ctx, overtime, ordered             context.Context
	cancel, endOvertime, cancelOrdered context.CancelCauseFunc

	forced chan struct{}
	holds  atomic.Int32
	// progress counts the writes to regular files.
	progress atomic.Int64
}

// New returns a watch that nothing stops yet.
func New() *Watch {
	w := &Watch{forced: make(chan struct{})}
	w.ordered, w.cancelOrdered = context.WithCancelCause(context.Background())
	w.overtime, w.endOvertime = context.WithCancelCause(w.ordered)
	w.ctx, w.cancel = context.WithCancelCause(w.overtime)
	return w
}

// Context ends with the stop, and has its cause.
func (w *Watch) Context() context.Context { return w.ctx }

// Stop stops the work as a signal does. After the time limit it still cuts an answer off.
func (w *Watch) Stop(cause error) { w.cancelOrdered(cause) }

// StopAt sets the time limit.
func (w *Watch) StopAt(deadline time.Time) {
	time.AfterFunc(time.Until(deadline), func() {
		w.cancel(ErrTime)
		time.AfterFunc(answerOvertime, func() { w.endOvertime(ErrTime) })
	})
}

// StopOnSignals listens for the signals that ask a process to end. A reader that closes
// an output is no reason to: the write fails, and the exit code still carries the answer.
func (w *Watch) StopOnSignals() {
	signals := make(chan os.Signal, 1)
	listen(signals)
	go func() {
		w.Stop(errors.New("stopped by " + nameOf(<-signals)))
		stopped, force := time.Now(), sync.OnceFunc(func() { close(w.forced) })
		for next := range signals {
			if next == os.Interrupt && time.Since(stopped) > forceAfter {
				force()
			}
		}
	}()
}

// Stopped reports whether an error comes from the stop.
func (w *Watch) Stopped(err error) bool { return err != nil && errors.Is(err, context.Cause(w.ctx)) }

// Hold keeps Await from abandoning anything until release is called.
func (w *Watch) Hold() (release func()) {
	w.holds.Add(1)
	w.progress.Add(1)
	return func() { w.holds.Add(-1) }
}

// Allow is a Hold that ends by itself so long after the stop.
func (w *Watch) Allow(grace time.Duration) (release func()) {
	release = sync.OnceFunc(w.Hold())
	context.AfterFunc(w.ctx, func() { time.AfterFunc(grace, release) })
	return release
}

// Await returns what work does. After the stop it waits for the grace period, not counting
// holds, and then abandons the work and returns the stop's cause.
func Await[T any](w *Watch, grace time.Duration, work func() (T, error)) (T, error) {
	var result, abandoned T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-w.ctx.Done():
	}
	// Time is counted in polls, so that it stands still while the process does.
	var idle, stalled time.Duration
	for progress := w.progress.Load(); idle < grace && stalled < holdStall; {
		select {
		case err := <-done:
			return result, err
		case <-w.forced:
			return abandoned, context.Cause(w.ctx)
		case <-time.After(poll):
		}
		idle, stalled = idle+poll, stalled+poll
		if w.holds.Load() > 0 {
			idle = 0
		}
		if now := w.progress.Load(); now != progress {
			progress, stalled = now, 0
		}
	}
	return abandoned, context.Cause(w.ctx)
}

// SaveRequests returns a channel that gets a value for each signal that asks for a checkpoint.
func SaveRequests() <-chan struct{} {
	signals, asked := make(chan os.Signal, 1), make(chan struct{})
	for _, s := range saveSignals {
		signal.Notify(signals, s)
	}
	go func() {
		for range signals {
			asked <- struct{}{}
		}
	}()
	return asked
}
