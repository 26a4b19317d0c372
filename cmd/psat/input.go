package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/naming"
)

// source is an input that has been opened. It stays so until the process ends.
type source struct {
	io.Reader
	name string // for messages
}

// open takes "" and "-" for standard input. No output will replace the file. It does not wait
// for the writer of a named pipe, who may open the run's other pipes first.
func (j *job) open(path string) (source, error) {
	if path == "" || path == "-" {
		j.outputs.Protect("")
		return source{os.Stdin, "standard input"}, nil
	}
	j.outputs.Protect(path)
	name := naming.Printable(path)
	info, err := os.Stat(path)
	if err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return source{namedPipe(sync.OnceValues(func() (*os.File, error) { return os.Open(path) })), name}, nil
	}
	if err == nil && info.IsDir() {
		return source{}, fmt.Errorf("%s: is a directory", name)
	}
	file, err := os.Open(path)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return source{}, fmt.Errorf("%s: %w", name, failed.Err)
	}
	return source{file, name}, err
}

// namedPipe opens with the first read.
type namedPipe func() (*os.File, error)

func (open namedPipe) Read(p []byte) (int, error) {
	file, err := open()
	if err != nil {
		return 0, err
	}
	return file.Read(p)
}

// keeper charges the budget for what a reader's callbacks keep. Without room it reports
// false, and ends the reading.
type keeper func(bytes int64) bool

// read returns the formula, which stays charged to the budget. Ask, unless nil, adds callbacks.
func (j *job) read(from source, ask func(*cnf.ReadOptions, keeper)) (*cnf.Formula, error) {
	ctx, cancel := context.WithCancelCause(j.ctx)
	defer cancel(nil)
	opts := cnf.ReadOptions{
		Name: from.name, Strict: j.strict, Budget: j.budget, Progress: j.report.reading,
		Warn: func(warning *cnf.ReadError) { j.report.warn(warning.Error()) },
	}
	if ask != nil {
		ask(&opts, func(bytes int64) bool {
			if ctx.Err() == nil && !j.budget.Reserve(bytes) {
				cancel(&cnf.ReadError{Name: from.name, Err: cnf.ErrMemory})
			}
			return ctx.Err() == nil
		})
	}
	j.report.start()
	f, err := cnf.Read(ctx, from.Reader, opts)
	if err = cmp.Or(err, context.Cause(ctx)); err != nil {
		return nil, err
	}
	j.report.loaded(f)
	return f, nil
}

// release lets go of a formula from read.
func (j *job) release(f *cnf.Formula) {
	j.report.update(func() { j.report.formula = nil })
	j.budget.Release(f.Bytes())
}

func (c *config) inputName() string { return cmp.Or(naming.Printable(c.input), "standard input") }
