package portfolio

import (
	"context"
	"sync"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/machine"
)

func TestEachWorkerHasItsOwnPinnedThread(t *testing.T) {
	cores, err := machine.Cores()
	if err != nil {
		t.Fatal(err)
	}
	workers := make([]scripted, 5)
	var threads sync.Map
	var together sync.WaitGroup
	together.Add(len(workers))
	for id := range workers {
		workers[id] = func(context.Context) cnf.Status {
			together.Done()
			together.Wait()
			var set unix.CPUSet
			if err := unix.SchedGetaffinity(0, &set); err != nil || set.Count() != 1 || !set.IsSet(cores[id%len(cores)]) {
				t.Errorf("worker %d may run on %v, %v", id, set, err)
			}
			if other, taken := threads.LoadOrStore(unix.Gettid(), id); taken {
				t.Errorf("workers %d and %d share a thread", id, other)
			}
			return cnf.Unsatisfiable
		}
	}
	if _, err := raceOf(t, Options{Pin: true}, workers...); err != nil {
		t.Fatal(err)
	}
	if after, _ := machine.Cores(); len(after) != len(cores) {
		t.Errorf("the process is left with CPUs %v of %v", after, cores)
	}
}
