package bridge

import (
	"context"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/param"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/share"
)

func batchOf(node Node, clauses formulas.Clauses) Batch {
	b := Batch{Origin: Origin{Node: node}, Nodes: 1}
	for _, clause := range clauses {
		b.Add(clause, len(clause)-1)
		b.Offered += len(clause)
	}
	return b
}

func clausesOf(b Batch) (clauses formulas.Clauses) {
	for clause := range b.Clauses() {
		clauses = append(clauses, clause)
	}
	return clauses
}

func newMerger() *merger { return &merger{tuning: &param.Defaults().Sharing} }

func TestAMergeKeepsTheBestOnce(t *testing.T) {
	tuning := param.Defaults().Sharing
	tuning.NodeBudget = 1 // so that three nodes offer too much
	m := &merger{tuning: &tuning}
	offers := []Batch{
		batchOf(0, formulas.Clauses{{1, 2, 3, 4, 5}, {1, 2, 3}}), batchOf(1, formulas.Clauses{{3, 1, 2}, {4, 5}}), batchOf(2, formulas.Clauses{{5, 6, 7, 8}}),
	}
	merged, parts := m.merge(offers)
	if want := (formulas.Clauses{{4, 5}, {1, 2, 3}, {5, 6, 7, 8}}); !reflect.DeepEqual(clausesOf(merged), want) || merged.Nodes != 3 || merged.Offered != 17 {
		t.Errorf("got %+v", merged)
	}
	if got := clausesOf(parts[1]); !reflect.DeepEqual(got, formulas.Clauses{{4, 5}}) {
		t.Errorf("node 1 gave %v", got)
	}
	if again, _ := m.merge(offers); !reflect.DeepEqual(clausesOf(again), formulas.Clauses{{1, 2, 3, 4, 5}}) {
		t.Errorf("then got %v", clausesOf(again))
	}
}

// offerOf merges the offers of a tree, in which each node exports 1,000 literals.
func offerOf(rng *rand.Rand, node, nodes, fanOut int) Batch {
	offers := []Batch{batchOf(Node(node), formulas.Uniform(rng, 10_000, 5, 200))}
	for child := fanOut*node + 1; child <= fanOut*(node+1) && child < nodes; child++ {
		offers = append(offers, offerOf(rng, child, nodes, fanOut))
	}
	merged, _ := newMerger().merge(offers)
	merged.Origin.Node = Node(node)
	return merged
}

func TestANodesImportIsLevel(t *testing.T) {
	for _, nodes := range []int{2, 3, 8, 17, 100} {
		merged := offerOf(formulas.Source(nodes), 0, nodes, 16)
		foreign := 5 * merged.Len() * (nodes - 1) / nodes
		if want := 1000 * min(2, nodes-1); merged.Nodes != nodes || foreign > want+want/50 || foreign < want-want/50 {
			t.Errorf("each of %d nodes imports %d literals of %d nodes", nodes, foreign, merged.Nodes)
		}
	}
}

// connected returns a bridge, and its one worker's port.
func connected(t *testing.T, recalled Memory) (*Bridge, *share.Port) {
	tuning := &param.Defaults().Sharing
	ports, b := share.New(share.Options{Ports: 2, Parameters: tuning}), New(Options{Run: func(context.Context, *Bridge) error { return nil }})
	b.Recall(recalled)
	if err := b.Serve(t.Context(), Ends{Port: ports[1], Tuning: tuning}); err != nil {
		t.Fatal(err)
	}
	return b, ports[0]
}

func imports(port *share.Port) (clauses formulas.Clauses) {
	port.Import(func(clause []cnf.Lit, _ int) bool {
		clauses = append(clauses, append([]cnf.Lit{}, clause...))
		return true
	})
	return clauses
}

func TestAWorkerGetsNoClauseBack(t *testing.T) {
	b, worker := connected(t, Memory{})
	worker.Export([]cnf.Lit{7}, 0)
	worker.Export([]cnf.Lit{1, 2}, 1)
	offer, err := b.Offer([]Batch{batchOf(1, formulas.Clauses{{3, 4, 5}})})
	if err != nil || b.Deliver(offer) != nil || b.Accept(batchOf(1, formulas.Clauses{{7}, {8}})) != nil {
		t.Fatal(err)
	}
	if got := imports(worker); !reflect.DeepEqual(got, formulas.Clauses{{8}, {3, 4, 5}}) || b.Sent.Load() != 2 || b.Received.Load() != 2 {
		t.Errorf("got %v; %d sent, %d received", got, b.Sent.Load(), b.Received.Load())
	}
}

func TestNoClauseComesBackAfterABusyRound(t *testing.T) {
	b, worker := connected(t, Memory{})
	var offers []Batch
	for round := range 10 {
		for _, clause := range formulas.Uniform(formulas.Source(round), 10_000, 3, 2_000) {
			worker.Handle().Export(clause, -1, nil)
		}
		offer, err := b.Offer(nil)
		if err != nil {
			t.Fatal(err)
		}
		offers = append(offers, offer)
	}
	for _, offer := range offers {
		if err := b.Deliver(offer); err != nil {
			t.Fatal(err)
		}
	}
	if sent, back := b.Sent.Load(), int64(len(imports(worker))); sent < 19_990 || back > sent/500 {
		t.Errorf("%d of %d clauses came back", back, sent)
	}
}

func TestMergedVariablesAreToldAndTranslated(t *testing.T) {
	b, worker := connected(t, Memory{})
	b.Made(&simplify.Generation{Units: []cnf.Lit{-9}, Merges: []simplify.Merge{{Var: 3, Into: -2}, {Var: 2, Into: 1}}})
	if _, err := b.Offer(nil); err != nil || b.Deliver(batchOf(1, formulas.Clauses{{-3, 4, 5}})) != nil {
		t.Fatal(err)
	}
	facts, next := b.Facts(0)
	if got := clausesOf(facts); next != 5 || !reflect.DeepEqual(got, formulas.Clauses{{-9}, {-3, -2}, {2, 3}, {-2, 1}, {-1, 2}}) {
		t.Errorf("the facts are %v", got)
	}
	if got := imports(worker); !reflect.DeepEqual(got, formulas.Clauses{{1, 4, 5}}) {
		t.Errorf("the worker got %v", got)
	}
}

func TestARecalledMergeMayBeMadeTheOtherWayRound(t *testing.T) {
	former, _ := connected(t, Memory{})
	former.Made(&simplify.Generation{Units: []cnf.Lit{-9}, Merges: []simplify.Merge{{Var: 3, Into: 2}}})
	if _, err := former.Offer(nil); err != nil {
		t.Fatal(err)
	}
	b, worker := connected(t, former.Memory())
	err := b.Deliver(batchOf(1, formulas.Clauses{{3, 4, 5}}))
	b.Made(&simplify.Generation{Merges: []simplify.Merge{{Var: 2, Into: 3}}})
	if _, errOffer := b.Offer(nil); err != nil || errOffer != nil || b.Deliver(batchOf(1, formulas.Clauses{{2, 6, 7}})) != nil {
		t.Fatal(err, errOffer)
	}
	if got := imports(worker); got[0][0] != -9 || !reflect.DeepEqual(got[len(got)-2:], formulas.Clauses{{2, 4, 5}, {3, 6, 7}}) {
		t.Errorf("the worker got %v", got)
	}
}
