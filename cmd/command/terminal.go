package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"

	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/stop"
)

// terminal is standard output and error. Every write to them goes through it, so that none
// blocks for long after the stop.
type terminal struct {
	stdout, stderr *stop.Stream
	hold           func() (release func())
}

func newTerminal(watch *stop.Watch) terminal {
	return terminal{watch.Stream(os.Stdout), watch.Stream(os.Stderr), watch.Hold}
}

// print writes a command's answer to standard output. A reader that has left is no error.
func (t terminal) print(what string, write func(io.Writer) error) error {
	defer t.hold()()
	t.stdout.BeginAnswer()
	if err := write(t.stdout); err != nil && !errors.Is(err, syscall.EPIPE) {
		return fmt.Errorf("cannot write %s: %w", what, err)
	}
	return nil
}

func (t terminal) printText(text string) error {
	return t.print("to standard output", func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// complain writes a warning or an error to standard error.
func (t terminal) complain(kind, message string) {
	defer t.hold()()
	fmt.Fprintf(t.stderr, "psat: %s: %s\n", kind, naming.Harmless(message))
}
