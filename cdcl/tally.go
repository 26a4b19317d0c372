package cdcl

import "github.com/psat/psat/internal/sys/mem"

// tally counts, for each literal, the input's clauses that hold it and are not yet
// satisfied. It catches up with the trail only when it is asked to, so propagation
// pays nothing, and literals that a conflict undoes first are never counted at all.
type tally struct {
	index  clauseIndex
	counts []uint32 // by literal, for trail[:counted]
	// counted literals have satisfied these clauses, in this order.
	counted     int
	satisfied   []satisfaction
	isSatisfied []bool
}

type satisfaction struct {
	clause   clauseID
	position uint32 // on the trail, of the clause's first true literal
}

func (s *Solver) newTally() tally {
	index := s.indexClauses()
	t := tally{
		index:       index,
		counts:      mem.Alloc[uint32](&s.memory, len(s.trail.values)),
		satisfied:   mem.Alloc[satisfaction](&s.memory, index.len())[:0],
		isSatisfied: mem.Alloc[bool](&s.memory, index.len()),
	}
	for l := range t.counts {
		t.counts[l] = uint32(len(index.holding(lit(l))))
	}
	return t
}

func (t *tally) release(m *mem.Ledger) {
	t.index.release(m)
	mem.Free(m, t.counts)
	mem.Free(m, t.satisfied)
	mem.Free(m, t.isSatisfied)
}

// catchUp returns the ticks that it took, and that undoing it will take.
func (t *tally) catchUp(trail []lit) (ticks int64) {
	for ; t.counted < len(trail); t.counted++ {
		clauses := t.index.holding(trail[t.counted])
		ticks += int64(1 + len(clauses)/4)
		for _, c := range clauses {
			if *at(t.isSatisfied, c) {
				continue
			}
			*at(t.isSatisfied, c) = true
			t.satisfied = append(t.satisfied, satisfaction{c, uint32(t.counted)})
			lits := t.index.lits(c)
			ticks += int64(2 + len(lits)/8)
			for _, l := range lits {
				*at(t.counts, l)--
			}
		}
	}
	return ticks
}

// undo takes back the trail from a position on, and calls raised with each literal
// whose count rises.
func (t *tally) undo(from int, raised func(lit)) {
	t.counted = min(t.counted, from)
	last := len(t.satisfied) - 1
	for ; last >= 0 && int(t.satisfied[last].position) >= from; last-- {
		c := t.satisfied[last].clause
		*at(t.isSatisfied, c) = false
		for _, l := range t.index.lits(c) {
			*at(t.counts, l)++
			raised(l)
		}
	}
	t.satisfied = t.satisfied[:last+1]
}
