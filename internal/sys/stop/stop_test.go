package stop

import (
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"
)

// These tests run on synctest's clock, which moves only when every goroutine waits.

func TestWorkIsAbandonedUnlessItIsHeld(t *testing.T) {
	for _, c := range []struct {
		held, writes bool
		want         time.Duration
		err          error
	}{
		{false, false, 2 * time.Second, ErrTime},
		{true, false, time.Second + holdStall, ErrTime},
		{true, true, time.Hour, nil},
	} {
		synctest.Test(t, func(t *testing.T) {
			w, started := New(), time.Now()
			w.StopAt(started.Add(time.Second))
			_, err := Await(w, time.Second, func() (bool, error) {
				if c.held {
					defer w.Hold()()
				}
				for range 60 {
					time.Sleep(time.Minute)
					if c.writes {
						_, _ = w.Writer(io.Discard, true).Write(nil)
					}
				}
				return true, nil
			})
			if took := time.Since(started); !errors.Is(err, c.err) || took != c.want {
				t.Errorf("%+v: %v after %v", c, err, took)
			}
			time.Sleep(time.Hour)
		})
	}
}

// reader takes each piece after a pause.
type reader time.Duration

func (r reader) Write(p []byte) (int, error) {
	time.Sleep(time.Duration(r))
	return len(p), nil
}

func TestAPipeIsGivenUpOnlyAfterTheStop(t *testing.T) {
	for _, c := range []struct {
		pause, stop, want time.Duration
		err               error
	}{
		{time.Minute, 24 * time.Hour, 100 * time.Minute, nil},
		{time.Minute, 0, pipeStall, ErrTime},
		{10 * time.Millisecond, 0, time.Second, nil},
		{200 * time.Millisecond, 0, pipeLinger + 200*time.Millisecond, ErrTime},
	} {
		synctest.Test(t, func(t *testing.T) {
			w, started := New(), time.Now()
			w.StopAt(started.Add(c.stop))
			synctest.Wait()
			_, err := w.Writer(reader(c.pause), false).Write(make([]byte, 100*pipePiece))
			if took := time.Since(started); !errors.Is(err, c.err) || took != c.want {
				t.Errorf("%+v: %v after %v", c, err, took)
			}
			time.Sleep(48 * time.Hour)
		})
	}
}

func TestWhatCutsAnAnswerOff(t *testing.T) {
	const never, limit = 24 * time.Hour, time.Second
	errSignal := errors.New("signal")
	for _, c := range []struct {
		regular, whole             bool
		begin, pause, signal, want time.Duration
		err                        error
	}{
		{regular: true, pause: time.Second, signal: never, want: 100 * time.Second},
		{regular: true, pause: time.Second, signal: 4500 * time.Millisecond, want: 6*time.Second + answerGrace, err: errSignal},
		{regular: true, begin: time.Minute, pause: time.Millisecond, want: 100 * time.Millisecond},
		{regular: true, whole: true, pause: time.Second, want: 100 * time.Second},
		{pause: 100 * time.Millisecond, signal: never, want: 10 * time.Second},
		{pause: time.Hour, signal: never, want: limit + answerOvertime + pipeStall/10, err: ErrTime},
		{pause: time.Hour, signal: 2 * time.Second, want: 2*time.Second + pipeStall/10, err: errSignal},
		{begin: time.Minute, pause: time.Hour, signal: never, want: pipeStall, err: ErrTime},
	} {
		synctest.Test(t, func(t *testing.T) {
			w := New()
			w.StopAt(time.Now().Add(limit))
			time.AfterFunc(c.signal, func() { w.Stop(errSignal) })
			out := &Stream{watch: w, to: w.Writer(reader(c.pause), c.regular)}
			time.Sleep(c.begin)
			if c.whole {
				out.KeepWhole()
			}
			out.BeginAnswer()
			var err error
			started := time.Now()
			for i := 0; i < 100 && err == nil; i++ {
				_, err = out.Write([]byte("v"))
			}
			if took := time.Since(started); !errors.Is(err, c.err) || took != c.want {
				t.Errorf("%+v: %v after %v", c, err, took)
			}
			time.Sleep(2 * never)
		})
	}
}
