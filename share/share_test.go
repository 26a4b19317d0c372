package share

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/param"
)

// numbered returns a clause that its first literal determines, so that a reader
// can tell a torn one.
func numbered(first cnf.Lit) []cnf.Lit {
	clause := make([]cnf.Lit, 3+first%7)
	for i := range clause {
		clause[i] = first * cnf.Lit(1-2*i)
	}
	return clause
}

func drain(p *Port) (clauses [][]cnf.Lit) {
	p.Import(func(clause []cnf.Lit, _ int) bool {
		clauses = append(clauses, slices.Clone(clause))
		return true
	})
	return clauses
}

func TestStress(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(16)) // so that threads are pre-empted anywhere
	for _, workers := range []int{2, 3, 16, 64} {
		t.Run(fmt.Sprint(workers), func(t *testing.T) { stress(t, workers, 64_000/workers) })
	}
}

func stress(t *testing.T, workers, offers int) {
	const unitEvery = 3
	ports := New(Options{Ports: workers, Budget: 1e6, RingLiterals: 1})
	var sent, received atomic.Int64
	var writing, running sync.WaitGroup
	writing.Add(workers)
	for id, port := range ports {
		running.Go(func() {
			lastUnit, units := make([]cnf.Lit, workers), 0
			receive := func(clause []cnf.Lit, glue int) bool {
				if from := int(clause[0]-1) / offers; len(clause) == 1 && from != id && clause[0] > lastUnit[from] {
					lastUnit[from] = clause[0]
					units++
					return true
				}
				received.Add(1)
				if !slices.Equal(clause, numbered(clause[0])) || glue != int(clause[0]%2) {
					t.Errorf("torn or repeated: %v with glue %d", clause, glue)
				}
				return true
			}
			for i := range offers {
				first := cnf.Lit(1 + id*offers + i)
				if i%unitEvery == 0 {
					port.Export([]cnf.Lit{first}, 0)
				} else if port.Export(numbered(first), int(first%2)) {
					sent.Add(1)
				}
				// Port 0 reads nothing until every writer is done; the others lag by degrees.
				if id > 0 && i%(id*id) == 0 {
					port.Import(receive)
				}
			}
			writing.Done()
			writing.Wait()
			port.Import(receive)
			if want := (workers - 1) * ((offers + unitEvery - 1) / unitEvery); units != want {
				t.Errorf("port %d received %d units, want %d", id, units, want)
			}
		})
	}
	running.Wait()
	if all := sent.Load() * int64(workers-1); received.Load() == 0 || received.Load() >= all {
		t.Errorf("received %d of %d clauses: want some, and some lost to overtaking", received.Load(), all)
	}
}

// A reader right at the tail is the one that the writer tears.
func TestAReaderAtTheTailSeesNoTornClause(t *testing.T) {
	var r ring
	r.init(1)
	var done atomic.Bool
	r.write(numbered(1), 0)
	go func() {
		defer done.Store(true)
		for first := range cnf.Lit(300_000) {
			r.write(numbered(first+2), 0)
		}
	}()
	var buf [maxLen + 1]cnf.Lit
	for !done.Load() {
		cursor := r.tail.Load()
		if clause, _ := r.read(&cursor, &buf); clause != nil && !slices.Equal(clause, numbered(clause[0])) {
			t.Fatalf("torn: %v", clause)
		}
	}
}

func TestAnOvertakenReaderGetsTheNewest(t *testing.T) {
	ports := New(Options{Ports: 2, Budget: 1e6, RingLiterals: 128})
	for first := range cnf.Lit(1000) {
		ports[0].Export([]cnf.Lit{first + 1, 5000, 5001}, 1)
	}
	if got := drain(ports[1]); len(got) != 21 || got[0][0] != 980 || got[20][0] != 1000 {
		t.Errorf("got %v, want the last 21", got)
	}
}

func TestBinaryClausesAlwaysArrive(t *testing.T) {
	const count = 10_000
	ports := New(Options{Ports: 128, Budget: 0.001, RingLiterals: 1})
	for first := range cnf.Lit(count) {
		ports[0].Export([]cnf.Lit{first + 2, -1}, 1)
	}
	got := drain(ports[127])
	if len(got) != count || !slices.Equal(got[count-1], []cnf.Lit{count + 1, -1}) {
		t.Errorf("%d of %d have arrived", len(got), count)
	}
}

func TestDuplicatesAreFiltered(t *testing.T) {
	ports := New(Options{Ports: 3})
	if !ports[0].Export([]cnf.Lit{1, -2, 3}, 1) || ports[0].Export([]cnf.Lit{3, 1, -2}, 1) {
		t.Error("a port must send a clause once")
	}
	ports[1].Export([]cnf.Lit{-2, 3, 1}, 1)
	ports[1].Export([]cnf.Lit{2, 3, 1}, 1)
	for id, want := range []int{1, 0, 2} {
		if got := drain(ports[id]); len(got) != want {
			t.Errorf("port %d received %v, want %d clauses", id, got, want)
		}
	}
}

func TestImportResumesWhereItWasStopped(t *testing.T) {
	ports := New(Options{Ports: 2})
	want := [][]cnf.Lit{{1}, {2}, {3, 4}, {5, 6}}
	for _, clause := range want {
		ports[0].Export(clause, 1)
	}
	for _, next := range want {
		var got [][]cnf.Lit
		ports[1].Import(func(clause []cnf.Lit, _ int) bool { got = append(got, slices.Clone(clause)); return false })
		if len(got) != 1 || !slices.Equal(got[0], next) {
			t.Fatalf("got %v, want only %v", got, next)
		}
	}
}

func TestImportCostIsFlatAndGoesToTheBestClauses(t *testing.T) {
	const offers, budget, meanLength = 20_000, 4, 21
	for _, workers := range []int{2, 8, 64} {
		rng := rand.New(rand.NewPCG(1, 1))
		ports := New(Options{Ports: workers, Budget: budget})
		var literals, clauses float64
		clause := make([]cnf.Lit, 2*meanLength)
		for offer := range offers {
			for id, port := range ports[1:] {
				clause[0], clause[1] = cnf.Lit(offer+1), cnf.Lit(-id-1)
				length := 3 + rng.IntN(2*meanLength-5)
				port.Export(clause[:length], 1+rng.IntN(length-1))
			}
			for _, got := range drain(ports[0]) {
				literals, clauses = literals+float64(len(got)), clauses+1
			}
		}
		if cost := literals / offers; cost < 0.8*budget || cost > 1.1*budget || literals/clauses > 0.7*meanLength {
			t.Errorf("%d workers: %.2f literals an offer, in clauses of mean length %.1f", workers, cost, literals/clauses)
		}
	}
}

func TestAFilterAtTheSenderLetsOnePortSendAClause(t *testing.T) {
	ports := New(Options{Ports: 3, Parameters: &param.Defaults().Sharing})
	if !ports[0].Export([]cnf.Lit{1, -2, 3}, 1) || ports[1].Export([]cnf.Lit{3, 1, -2}, 1) || !ports[1].Export([]cnf.Lit{2, 3, 1}, 1) {
		t.Error("a clause must be sent once")
	}
	for id, want := range []int{1, 1, 2} {
		if got := drain(ports[id]); len(got) != want {
			t.Errorf("port %d received %v, want %d clauses", id, got, want)
		}
	}
}

func TestOnlyAnInternalCallerCanPassTheBudget(t *testing.T) {
	ports := New(Options{Ports: 2, Budget: 0.001})
	public, marked := 0, 0
	for first := cnf.Lit(1); first <= 100; first++ {
		ports[0].Export([]cnf.Lit{first, 200, 300}, -1)
		ports[0].Handle().Export([]cnf.Lit{first, 400, 500}, -1, nil)
	}
	ports[1].Import(func(clause []cnf.Lit, glue int) bool {
		if glue < 0 && clause[1] == 400 {
			marked++
		} else {
			public++
		}
		return true
	})
	if public > 1 || marked != 100 {
		t.Errorf("%d clauses came from Export, and %d with the mark", public, marked)
	}
}
