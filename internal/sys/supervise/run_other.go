//go:build !unix

package supervise

import (
	"context"
	"errors"
	"os"
)

var errUnsupported = errors.New("running solvers under limits needs a Unix system")

// Run is not supported without process groups.
func Run(context.Context, Command) (Usage, error) { return Usage{}, errUnsupported }

// Lock is not supported either.
func Lock(*os.File) (bool, error) { return false, errUnsupported }
