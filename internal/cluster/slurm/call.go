package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// ErrAbsent is the cause when one of Slurm's commands is not found.
var ErrAbsent = errors.New("is Slurm installed here, and on the PATH?")

// Available returns an error that wraps ErrAbsent if nothing could be submitted.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return fmt.Errorf("cannot run sbatch: %w", ErrAbsent)
	}
	return nil
}

// unwanted start the variables that would filter Slurm's list of jobs, or pass this
// job's allocation off as that of the tasks which it submits.
var unwanted = []string{"SQUEUE_", "SCANCEL_", "SLURM_CPUS_", "SLURM_MEM_PER_"}

// call runs one of Slurm's commands, without those variables nor the ones that start like the hidden.
func call(ctx context.Context, hidden []string, program string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return slices.ContainsFunc(slices.Concat(unwanted, hidden), func(start string) bool { return strings.HasPrefix(setting, start) })
	})
	var complaint bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &complaint, time.Second // a site's wrapper may leave children that hold the pipes
	reply, err := cmd.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("cannot run %s: %w", program, ErrAbsent)
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return string(reply), nil
	case ctx.Err() != nil:
		return "", fmt.Errorf("%w while waiting for %s", context.Cause(ctx), program)
	}
	return "", fmt.Errorf("%s failed (%w): %s", program, err, strings.TrimSpace(complaint.String()))
}
