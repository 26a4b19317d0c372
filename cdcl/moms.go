package cdcl

import (
	"math"

	"github.com/psat/psat/internal/sys/mem"
)

// moms decides the variable with the maximum occurrences in clauses of minimum size. Among the
// input's clauses that are not yet satisfied, it looks at those with the fewest open literals.
// If f(l) of them hold l, a variable scores (f(x) + f(¬x))·2^k + f(x)·f(¬x), and takes the sign
// that occurs more. See Freeman, "Improvements to Propositional Satisfiability Search
// Algorithms", 1995, and for this form Marques-Silva, EPIA 1999.
//
// Like a tally it catches up with the trail at each decision. It keeps f up to date for the few
// sizes that were the minimum last, and counts afresh for any other.
type moms struct {
	s       *Solver
	index   clauseIndex
	clauses []momsClause
	counted int // literals of the trail
	// bySize counts the clauses that are not satisfied, and tableOf is 0 for a size without
	// a table, or else its place from 1.
	bySize  []uint32
	tableOf []uint8
	tables  []momsTable
	current *momsTable
	clock   int64
}

type momsClause struct{ open, satisfiers uint32 }

// momsTable is f for one size.
type momsTable struct {
	lazyHeap
	counts []uint32 // by literal
	size   uint32
	usedAt int64
}

const maxMOMSTables = 4

func newMOMS(s *Solver) decider {
	h := &moms{s: s, index: s.indexClauses(), tables: make([]momsTable, 0, maxMOMSTables)}
	h.clauses = mem.Alloc[momsClause](&s.memory, h.index.len())
	longest := 1
	for c := range h.clauses {
		size := len(h.index.lits(clauseID(c)))
		h.clauses[c].open, longest = uint32(size), max(longest, size)
	}
	h.bySize, h.tableOf = mem.Alloc[uint32](&s.memory, longest+1), mem.Alloc[uint8](&s.memory, longest+1)
	for _, c := range h.clauses {
		h.bySize[c.open]++
	}
	return h
}

// leave takes a clause that is not satisfied out of the counts of its size, and enter puts it in.
func (h *moms) leave(c clauseID) {
	size := at(h.clauses, c).open
	h.bySize[size]--
	if place := h.tableOf[size]; place != 0 {
		counts, lits := h.tables[place-1].counts, h.index.lits(c)
		h.s.stats.Ticks += int64(1 + len(lits)/8)
		for _, l := range lits {
			*at(counts, l)--
		}
	}
}

func (h *moms) enter(c clauseID) {
	size := at(h.clauses, c).open
	h.bySize[size]++
	if place := h.tableOf[size]; place != 0 {
		table, lits := &h.tables[place-1], h.index.lits(c)
		h.s.stats.Ticks += int64(1 + len(lits)/8)
		for _, l := range lits {
			*at(table.counts, l)++
			table.markStale(l.Var())
		}
	}
}

// count takes in a literal of the trail if change is 1, and takes it back if that is -1.
func (h *moms) count(l lit, change int32) {
	satisfied, shortened := h.index.holding(l), h.index.holding(l.Not())
	h.s.stats.Ticks += int64(1 + (len(satisfied)+len(shortened))/2)
	for _, id := range satisfied {
		c := at(h.clauses, id)
		if c.satisfiers == 0 {
			h.leave(id)
		}
		c.satisfiers += uint32(change)
		if c.satisfiers == 0 {
			h.enter(id)
		}
	}
	for _, id := range shortened {
		c := at(h.clauses, id)
		if c.satisfiers > 0 {
			c.open -= uint32(change)
			continue
		}
		h.leave(id)
		c.open -= uint32(change)
		h.enter(id)
	}
}

// minimum returns the least size with a clause. If all are satisfied any size will do.
func (h *moms) minimum() uint32 {
	for size := 1; size < len(h.bySize); size++ {
		if h.bySize[size] > 0 {
			return uint32(size)
		}
	}
	if h.current != nil {
		return h.current.size
	}
	return 1
}

// useTable makes that of a size the current one.
func (h *moms) useTable(size uint32) {
	if h.tableOf[size] == 0 {
		h.fillTable(h.spareTable(), size)
	}
	h.clock++
	h.current = &h.tables[h.tableOf[size]-1]
	h.current.usedAt = h.clock
}

// spareTable returns the place of a new table, or of the one that has been idle longest.
func (h *moms) spareTable() (place int) {
	if m, vars := &h.s.memory, h.s.trail.variables(); len(h.tables) < maxMOMSTables {
		h.tables = append(h.tables, momsTable{lazyHeap: newLazyHeap(m, vars), counts: mem.Alloc[uint32](m, 2*int(vars))})
		return len(h.tables) - 1
	}
	for i := range h.tables {
		if h.tables[i].usedAt < h.tables[place].usedAt {
			place = i
		}
	}
	h.tableOf[h.tables[place].size] = 0
	return place
}

func (h *moms) fillTable(place int, size uint32) {
	table := &h.tables[place]
	table.size, h.tableOf[size] = size, uint8(place+1)
	clear(table.counts)
	for id, c := range h.clauses {
		if c == (momsClause{open: size}) {
			for _, l := range h.index.lits(clauseID(id)) {
				table.counts[l]++
				table.markStale(l.Var())
			}
		}
	}
	h.s.stats.Ticks += int64((len(h.clauses)+len(table.counts))/8) + int64(h.bySize[size])*int64(size)
}

func (h *moms) ranked(v variable) ranked {
	positive, negative := uint64(*at(h.current.counts, v.Positive())), uint64(*at(h.current.counts, v.Positive().Not()))
	return rank(uint32(min((positive+negative)<<h.s.tuning.MOMSWeight+positive*negative, math.MaxUint32)), v)
}

func (h *moms) next() lit {
	t := &h.s.trail
	for ; h.counted < len(t.lits); h.counted++ {
		h.count(t.lits[h.counted], 1)
	}
	h.useTable(h.minimum())
	v, ticks := h.current.best(t, h.ranked)
	h.s.stats.Ticks += ticks
	return h.s.phases.better(v, float64(h.current.counts[v.Positive()]), float64(h.current.counts[v.Positive().Not()]))
}

func (h *moms) scoreOf(l lit) (float64, bool) {
	return float64(h.ranked(l.Var()).rank()), !l.Negative()
}

func (h *moms) bump([]variable, []lit) {}

func (h *moms) unassign(from int, _ level) {
	lits := h.s.trail.lits
	for ; h.counted > from; h.counted-- {
		h.count(lits[h.counted-1], -1)
	}
	for i := range h.tables {
		h.tables[i].giveBack(lits[from:])
	}
}
