//go:build unix

package supervise

import (
	"bytes"
	"os"
	"strconv"
	"time"
)

const (
	// frozenAfter is the gap between two samples that shows the supervisor itself to have been stopped.
	frozenAfter = 500 * time.Millisecond
	// waitInterval spaces the readings of each thread's wait, since there may be many threads.
	waitInterval = 250 * time.Millisecond
)

// trouble follows what the machine does to a run.
type trouble struct {
	sampled, waitsRead time.Time
	waits              map[string]time.Duration // by thread
}

func newTrouble(started time.Time) *trouble {
	return &trouble{sampled: started, waitsRead: started, waits: map[string]time.Duration{}}
}

// note adds the time since the last call to the usage, if the run or its supervisor stood still.
func (t *trouble) note(members *census, usage *Usage) {
	now := time.Now()
	if gap := now.Sub(t.sampled); gap > frozenAfter || members.stopped {
		usage.Suspended += gap
	}
	t.sampled = now
	if now.Sub(t.waitsRead) < waitInterval {
		return
	}
	t.waitsRead = now
	for pid, member := range members.isMember {
		if member {
			t.readWaits(pid, usage)
		}
	}
}

// readWaits takes from Linux how long each thread has been ready without a core.
func (t *trouble) readWaits(pid int, usage *Usage) {
	folder := "/proc/" + strconv.Itoa(pid) + "/task/"
	threads, _ := os.ReadDir(folder) // none once it has ended
	for _, thread := range threads {
		text, _ := os.ReadFile(folder + thread.Name() + "/schedstat")
		if fields := bytes.Fields(text); len(fields) > 1 {
			wait := time.Duration(number(fields[1]))
			usage.Waited += max(wait-t.waits[thread.Name()], 0)
			t.waits[thread.Name()] = wait
		}
	}
}
