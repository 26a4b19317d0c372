package stop

import (
	"context"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// After the stop, a pipe or a device is given up once it has taken nothing for pipeStall,
// or has gone on taking for pipeLinger.
const (
	pipeStall  = time.Second
	pipeLinger = 3 * time.Second
	// pipePiece is what a reader must take for its pipe not to count as stalled.
	pipePiece = 1 << 16
)

// Writer returns a way to write to a regular file, which is finished whatever the stop, or
// to anything else, which the stop may cut off with an error that wraps its cause.
func (w *Watch) Writer(to io.Writer, regular bool) io.Writer {
	if regular {
		return fileWriter{w, to}
	}
	return &pipeWriter{watch: w, to: to}
}

type fileWriter struct {
	watch *Watch
	to    io.Writer
}

func (f fileWriter) Write(p []byte) (int, error) {
	defer f.watch.progress.Add(1)
	return f.to.Write(p)
}

// pipeWriter writes on another goroutine, which it leaves behind if that is blocked.
type pipeWriter struct {
	watch *Watch
	to    io.Writer
	// inTime says that it writes an answer which was ready before the stop.
	inTime atomic.Bool

	mu    sync.Mutex
	piece []byte    // a copy, since that goroutine may outlast the call
	late  time.Time // of the first write after the stop
	cut   error
}

// Write waits for the other side even with no bytes, as for a named pipe's reader.
func (p *pipeWriter) Write(bytes []byte) (written int, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.cut == nil {
		p.piece = append(p.piece[:0], bytes[written:min(written+pipePiece, len(bytes))]...)
		if err := p.writePiece(); err != nil {
			return written, err
		}
		written += len(p.piece)
		if written == len(bytes) {
			break
		}
	}
	return written, p.cut
}

func (p *pipeWriter) writePiece() error {
	ctx, started, done := p.watch.ctx, time.Now(), make(chan error, 1)
	if p.inTime.Load() {
		ctx = p.watch.overtime
	}
	if ctx.Err() != nil && p.late.IsZero() {
		p.late = started
	} else if ctx.Err() != nil && started.Sub(p.late) > pipeLinger {
		p.cut = fmt.Errorf("%w before the reader had taken it all", context.Cause(ctx))
		return p.cut
	}
	go func(piece []byte) {
		_, err := p.to.Write(piece)
		done <- err
	}(p.piece)
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(max(pipeStall-time.Since(started), pipeStall/10)):
		p.cut = fmt.Errorf("%w while waiting for the reader", context.Cause(ctx))
		return p.cut
	}
}
