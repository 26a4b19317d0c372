package generate

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/psat/psat/internal/sys/durable"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/output"
)

// Folder is where a set of instances goes.
type Folder struct {
	Path string
	// Force lets a file with other content be replaced.
	Force bool
	// Outputs knows the files that not even Force replaces.
	Outputs *output.Set
}

// Write adds the instances that the folder lacks, and returns how many those were. If one of
// its files is in the way, it writes none.
func (f Folder) Write(ctx context.Context, instances []Instance) (written int, err error) {
	if _, err := f.tableWith(instances); err != nil {
		return 0, err
	}
	var missing []Instance
	for _, in := range instances {
		held, err := f.holds(ctx, in)
		if err != nil {
			return 0, err
		}
		if !held {
			missing = append(missing, in)
		}
	}
	for _, in := range missing {
		if err := f.writeInstance(ctx, in); err != nil {
			return written, err
		}
		written++
	}
	return written, f.writeTable(ctx, instances)
}

func (f Folder) pathOf(in Instance) string {
	return filepath.Join(f.Path, filepath.FromSlash(in.Name()))
}

// holds reports whether the instance's file is there already. Another that must stay is an error.
func (f Folder) holds(ctx context.Context, in Instance) (bool, error) {
	path := f.pathOf(in)
	file, err := f.openOld(path)
	if file == nil {
		return false, err
	}
	defer file.Close()
	c, err := in.build()
	if err != nil {
		return false, err
	}
	old, wanted := sha256.New(), sha256.New()
	if _, err := io.Copy(stoppable{ctx, old}, file); err != nil {
		return false, err
	}
	if err := c.write(stoppable{ctx, wanted}); err != nil {
		return false, err
	}
	if bytes.Equal(old.Sum(nil), wanted.Sum(nil)) {
		return true, nil
	}
	return false, f.refuseUnlessForced(path, "has other content")
}

// openOld returns nil if there is no such file, and an error if it may never be replaced.
func (f Folder) openOld(path string) (*os.File, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, output.Refuse(path, "is not a regular file")
	}
	if err := f.Outputs.Check(output.Kind{Role: "instances", Formula: true}, path); err != nil {
		return nil, err
	}
	return os.Open(path)
}

func (f Folder) refuseUnlessForced(path, reason string) error {
	if f.Force {
		return nil
	}
	return fmt.Errorf("%s %s: refusing to overwrite it without --force", naming.Printable(path), reason)
}

func (f Folder) writeInstance(ctx context.Context, in Instance) error {
	path := f.pathOf(in)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	c, err := in.build()
	if err != nil {
		return err
	}
	fill := func(w io.Writer) error { return c.write(stoppable{ctx, w}) }
	defer f.Outputs.Watch.Hold()() // so that a stop leaves no draft
	if f.Force {
		return durable.Write(path, fill)
	}
	err = durable.WriteNew(path, fill)
	if errors.Is(err, fs.ErrExist) { // another call was faster
		_, err = f.holds(ctx, in)
	}
	return err
}

// stoppable is a writer that fails once the context has ended.
type stoppable struct {
	ctx context.Context
	to  io.Writer
}

func (s stoppable) Write(p []byte) (int, error) {
	if s.ctx.Err() != nil {
		return 0, context.Cause(s.ctx)
	}
	return s.to.Write(p)
}
