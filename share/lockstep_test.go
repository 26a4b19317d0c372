package share

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/lockstep"
	"github.com/psat/psat/internal/satest/formulas"
)

// march has each port export by its own uneven clock, until port 0 leaves with an
// answer, and returns what each received and when.
func march(t *testing.T, ports int, dawdler int) [][]string {
	const delay, answerAt = 50, 5000
	logs := make([][]string, ports)
	var workers sync.WaitGroup
	links := lockstep.New(ports, delay)
	for id, port := range New(Options{Ports: ports, Lockstep: links, Budget: 1000}) {
		link := links.Link(id)
		workers.Go(func() {
			defer link.Leave(id == 0)
			rng := formulas.Source(id)
			for now := int64(1); id > 0 || now < answerAt; now += 1 + rng.Int64N(int64(20+40*id)) {
				if id == dawdler {
					runtime.Gosched()
				}
				port.Export([]cnf.Lit{cnf.Lit(now), cnf.Lit(-1 - id)}[:1+rng.IntN(2)], 1)
				link.Advance(now)
				horizon, ok := link.Await(nil)
				if !ok {
					return
				}
				port.Import(func(clause []cnf.Lit, _ int) bool {
					if sent := int64(clause[0]); sent > horizon || horizon > now-delay {
						t.Errorf("a clause of time %d came at %d, with the horizon at %d", sent, now, horizon)
					}
					logs[id] = append(logs[id], fmt.Sprint(now, clause))
					return rng.IntN(50) > 0
				})
			}
		})
	}
	workers.Wait()
	return logs
}

func TestLockstepRepeatsWhoeverIsSlow(t *testing.T) {
	const ports = 5
	want := march(t, ports, -1)
	for dawdler := range ports {
		if got := march(t, ports, dawdler); !slices.EqualFunc(got, want, slices.Equal) || len(got[dawdler]) < 100 {
			t.Fatalf("with port %d slow, it received %d clauses and not %d, or others", dawdler, len(got[dawdler]), len(want[dawdler]))
		}
	}
}

func TestAwaitEndsWithDoneAndSkipsAPortThatLeft(t *testing.T) {
	links := lockstep.New(2, 1)
	ports, done := New(Options{Ports: 2, Lockstep: links}), make(chan struct{})
	close(done)
	links.Link(0).Advance(10)
	if _, ok := links.Link(0).Await(done); ok {
		t.Error("Await passed a port that has not moved")
	}
	ports[1].Export([]cnf.Lit{7}, 0)
	links.Link(1).Leave(false)
	var got []cnf.Lit
	_, ok := links.Link(0).Await(nil)
	ports[0].Import(func(clause []cnf.Lit, _ int) bool { got = append(got, clause...); return true })
	if !ok || !slices.Equal(got, []cnf.Lit{7}) {
		t.Errorf("got %v, %v", got, ok)
	}
}
