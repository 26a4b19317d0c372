package circuit

import (
	"container/heap"
	"slices"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
	"github.com/psat/psat/internal/worker"
)

// A window is the highest gates below two signals, with equal signals merged. If they
// are equal there, with whatever lies below it left free, they are equal. Most are within
// a few gates, so windows start small. Only one that reaches the inputs can show a difference.

// windowGates are the sizes that are tried, before the whole cone.
var windowGates = [...]int{6, 24, 100, 400, 1600}

type verdict uint8

const (
	undecided verdict = iota
	equal
	different
)

// query asks whether a literal equals an earlier one, or never.
type query struct {
	lit, twin flat.Lit
	conflicts int64

	verdict        verdict
	counterexample []flat.Lit      // the inputs, if they are different
	lemmas         simplify.Lemmas // for the proof, if they are equal
	ticks          int
}

type window struct {
	*sweeper
	// numbers are those of the members in the clauses, from 1.
	numbers map[flat.Var]cnf.Lit
	members []flat.Var
	// frontier is a heap of the members whose gates are outside, the highest first.
	frontier []flat.Var
	gates    int
	clauses  cnf.Formula
	// shrunk are the clauses in which merged literals have met. Propagation needs them spelt out.
	shrunk simplify.Lemmas
}

func (w *window) Len() int           { return len(w.frontier) }
func (w *window) Less(i, j int) bool { return w.Level[w.frontier[i]] > w.Level[w.frontier[j]] }
func (w *window) Swap(i, j int)      { w.frontier[i], w.frontier[j] = w.frontier[j], w.frontier[i] }

// Push and Pop move no values, which would be boxed: their callers do that.
func (w *window) Push(any) {}
func (w *window) Pop() any { w.frontier = w.frontier[:len(w.frontier)-1]; return nil }

func (w *window) number(l flat.Lit) cnf.Lit {
	n := w.numbers[l.Var()]
	if n == 0 {
		w.members = append(w.members, l.Var())
		n = cnf.Lit(len(w.members))
		w.numbers[l.Var()] = n
		if w.GateOf[l.Var()] != nil {
			w.frontier = append(w.frontier, l.Var())
			heap.Push(w, nil)
		}
	}
	return n * (1 - 2*cnf.Lit(l&1))
}

func (w *window) member(n cnf.Lit) flat.Lit {
	return w.members[n.Var()-1].Positive() | flat.Lit(uint32(n)>>31)
}

// widen takes in gates up to so many.
func (w *window) widen(gates int) {
	var lits []flat.Lit
	var clause []cnf.Lit
	for ; w.gates < gates && len(w.frontier) > 0; w.gates++ {
		g := w.GateOf[w.frontier[0]]
		heap.Pop(w)
		for _, c := range g.Clauses {
			var open bool
			if lits, open = w.appendMerged(lits[:0], c); !open {
				continue
			}
			clause = clause[:0]
			for _, l := range lits {
				clause = append(clause, w.number(l))
			}
			task.Add(&w.clauses, clause...)
			if w.Proof != nil && len(lits) < len(w.f.Lits(c)) {
				w.shrunk.Add(clause)
			}
		}
	}
}

// ask only reads the sweeper, so that many can run at once.
func (s *sweeper) ask(q *query) {
	w := &window{sweeper: s, numbers: map[flat.Var]cnf.Lit{}}
	cases := [][]cnf.Lit{{w.number(q.lit)}}
	if q.twin != never {
		a, b := cases[0][0], w.number(q.twin)
		cases = [][]cnf.Lit{{a, -b}, {-a, b}}
	}
	for size := 0; ; size++ {
		if size < len(windowGates) {
			w.widen(windowGates[size])
		} else {
			w.widen(maxCone)
		}
		var model *cnf.Model
		switch cases, model = w.refute(q, cases); {
		case len(cases) == 0:
			q.verdict = equal
			return
		case model != nil && len(w.frontier) == 0:
			q.verdict = different
			for i, v := range w.members {
				if n := cnf.Lit(i + 1); s.GateOf[v] == nil && model.Holds(n) {
					q.counterexample = append(q.counterexample, w.member(n))
				} else if s.GateOf[v] == nil {
					q.counterexample = append(q.counterexample, w.member(-n))
				}
			}
			return
		case model == nil || size == len(windowGates):
			return
		}
	}
}

// refute returns the cases that are left, and a model of the first unless it gave up.
func (w *window) refute(q *query, cases [][]cnf.Lit) (left [][]cnf.Lit, model *cnf.Model) {
	opts, learnt := cdcl.Options{Strategy: cdcl.Strategy{Heuristic: "vmtf"}, MaxConflicts: q.conflicts}, simplify.Lemmas{}
	if w.Proof != nil {
		opts.Proof = &learnt
	}
	opts.Internal = &worker.Setup{Trial: w.Trial}
	solver, err := cdcl.New(w.Context(), &w.clauses, opts)
	if err != nil {
		return cases, nil
	}
	for left = cases; len(left) > 0; left = left[1:] {
		if status, _ := solver.Solve(w.Context(), left[0]...); status != cnf.Unsatisfiable { // an error comes with cnf.Unknown
			break
		}
	}
	const setUpTicks, ticksPerLiteral = 1500, 12
	q.ticks += setUpTicks + ticksPerLiteral*w.clauses.Literals() + int(solver.Stats().Ticks)
	for _, part := range [...]*simplify.Lemmas{&w.shrunk, &learnt} {
		for _, lemma := range part.Clauses() {
			if len(left) < len(cases) {
				names := slices.Clone(lemma)
				for i, n := range lemma {
					names[i] = w.f.Name(w.member(n))
				}
				q.lemmas.Add(names)
			}
		}
	}
	return left, solver.Model()
}
