package checkpoint

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/worker"
)

// The body is a series of signed varints. A list is its length and its elements;
// one of clauses, which are lists, ends with -1 instead. A literal is given as the
// difference from the variable before it, doubled, plus 1 if it is negative.

const endOfClauses = -1

type encoder struct {
	out      *bufio.Writer // keeps its first error for Flush
	previous cnf.Var
}

func (e *encoder) number(n int64) { e.out.Write(binary.AppendVarint(e.out.AvailableBuffer(), n)) }

func (e *encoder) flag(set bool) {
	if set {
		e.number(1)
	} else {
		e.number(0)
	}
}

func (e *encoder) text(s string) {
	e.number(int64(len(s)))
	e.out.WriteString(s)
}

func (e *encoder) clause(lits ...cnf.Lit) {
	buffer := binary.AppendVarint(e.out.AvailableBuffer(), int64(len(lits)))
	for _, l := range lits {
		buffer = binary.AppendVarint(buffer, 2*int64(l.Var()-e.previous)+int64(uint32(l)>>31))
		e.previous = l.Var()
	}
	e.out.Write(buffer)
}

func (s *State) encode(w io.Writer) error {
	e, last := &encoder{out: bufio.NewWriterSize(w, 1<<16)}, s.Vars
	e.flag(s.Generation != nil)
	if s.Generation != nil {
		g := s.Generation
		e.number(int64(g.Declared()))
		e.number(int64(g.Formula.Vars()))
		e.number(int64(g.Bound()))
		for _, clause := range g.Formula.Clauses() {
			e.clause(clause...)
		}
		e.number(endOfClauses)
		for clause := range g.Extension().Clauses() {
			e.clause(clause...)
		}
		e.number(endOfClauses)
		last = g.Formula.Vars()
	}
	e.number(int64(len(s.Snapshots)))
	for _, n := range s.Snapshots {
		e.snapshot(n, last)
	}
	return e.out.Flush()
}

// snapshot leaves out the clauses over variables beyond the last. A later generation
// has made those, and the next run may give their numbers another meaning.
func (e *encoder) snapshot(n *worker.Snapshot, last cnf.Var) {
	beyond := func(l cnf.Lit) bool { return l.Var() > last }
	e.text(n.Heuristic)
	for _, field := range scheduleFields(&n.Schedule) {
		e.number(min(max(*field, 0), maxCount))
	}
	for clause, r := range n.Learnt() {
		senderHasIt := r.UnusedImport && len(clause) > 2
		if !senderHasIt && !slices.ContainsFunc(clause, beyond) {
			e.clause(clause...)
			e.number(int64(r.Glue))
			e.number(int64(r.Life))
			e.flag(r.Vivified)
		}
	}
	e.number(endOfClauses)
	for _, clause := range n.Shortened.Clauses() {
		if !slices.ContainsFunc(clause, beyond) {
			e.clause(clause...)
		}
	}
	e.number(endOfClauses)
	e.number(int64(len(n.Vars)))
	for i, v := range n.Vars {
		p := n.Phases[i]
		e.number(int64(v - e.previous))
		e.number(int64(9*(p.Saved+1) + 3*(p.Target+1) + p.Best + 1))
		e.previous = v
	}
	e.number(int64(len(n.Scores)))
	for _, scores := range n.Scores {
		e.text(scores.Kind)
		for _, value := range scores.Values {
			e.number(int64(math.Float64bits(value) >> droppedBits))
		}
	}
}

// droppedBits are the low bits of a score that are left out. Whole numbers below
// 2^32 stay exact.
const droppedBits = 21
