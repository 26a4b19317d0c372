package bench

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/naming"
)

// A record is a fact about the solver, not about the machine. So a full disk is an error,
// a run that was suspended is made again, and the report warns of runs that lacked a core.

const (
	// A run is spoilt by standing still for this share of its time, and this long.
	suspendedShare = 0.01
	leastSuspended = 200 * time.Millisecond
	// tries is how often a run is made that keeps being suspended. The last is recorded as such.
	tries = 3

	// A run is starved if it had less than this share of its cores. Short ones do not tell.
	starvedShare   = 0.7
	starvedSeconds = 0.5

	// leastRoom is the free space below which a solver's writes may have failed.
	leastRoom = 256 << 10
)

// tolerated returns how long a run of this length may stand still.
func tolerated(wall time.Duration) time.Duration {
	return max(time.Duration(suspendedShare*float64(wall)), leastSuspended)
}

func (r *record) wasSuspended() bool {
	return r.SuspendedSeconds > tolerated(time.Duration(r.Seconds*float64(time.Second))).Seconds()
}

// wasStarved takes a run that left some of its cores idle for starved only if it waited for one.
func (r *record) wasStarved() bool {
	had := r.CPUSeconds / r.Seconds
	waited := r.WaitedSeconds > (1-starvedShare)*r.Seconds
	return r.Seconds >= starvedSeconds && (had < starvedShare || waited && had < starvedShare*float64(r.Limits.Cores))
}

func (r *record) wasDisturbed() bool { return r.wasSuspended() || r.wasStarved() }

// disk watches the room in the folder that the solvers write to.
type disk struct {
	// full is set for good once any run has met the end of it. That run's files are then
	// removed, so the others might not find out.
	full atomic.Pointer[error]
}

func (d *disk) fail(dir string, cause error) {
	err := fmt.Errorf("the disk of %s has no room for the solvers' output, so the run is not recorded: %w", naming.Printable(filepath.Dir(dir)), cause)
	d.full.CompareAndSwap(nil, &err)
}

// sample is called during a run, since another program may fill the disk for a moment.
func (d *disk) sample(dir string) {
	if room, known := machine.FreeSpace(dir); known && room < leastRoom {
		d.fail(dir, fmt.Errorf("%d bytes are free", room))
	}
}

// verify is called after a run. It writes on where the largest of the run's files ends, which
// also meets a quota and a limit on a file's size.
func (d *disk) verify(dir, complaint string) error {
	entries, err := os.ReadDir(dir)
	var largest int64
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			largest = max(largest, info.Size())
		}
	}
	if err = cmp.Or(err, probeDisk(dir, largest)); err != nil {
		d.fail(dir, err)
	}
	if err := d.full.Load(); err != nil {
		return *err
	}
	if lower := strings.ToLower(complaint); strings.Contains(lower, "no space left on device") || strings.Contains(lower, "disk quota exceeded") {
		return fmt.Errorf("a solver has met a full disk, so the run is not recorded: %s", naming.Printable(complaint))
	}
	return nil
}

func probeDisk(dir string, offset int64) error {
	file, err := os.CreateTemp(dir, "room")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteAt(make([]byte, 1<<13), offset)
	return cmp.Or(err, file.Close()) // NFS tells when the file is closed
}
