package cdcl

import (
	"math"

	"github.com/psat/psat/internal/sys/mem"
)

// Local search flips variables of false clauses, preferring those whose flip
// breaks few others, and hands its best assignment to the search as phases. See
// Balint and Schöning, "Choosing Probability Distributions for Stochastic Local
// Search and the Role of Make versus Break", SAT 2012. There are no walks on a large
// formula: its index would add much to peak memory, and the budget buys too few flips to matter.

const maxBreaks = 63

// breakBases are the bases of the exponential break weights, by mean clause
// length. The figures for lengths 3 to 7 are those tuned for probSAT.
var breakBases = [...]float64{2, 2, 2, 2.5, 2.85, 3.7, 5.1, 7.4}

type walker struct {
	s       *Solver
	index   clauseIndex
	current assignment
	clauses []walkClause
	broken  []clauseID
	breaks  []uint32 // by variable: the clauses that it alone satisfies
	// changed lists the variables flipped since the saved phases were the best.
	changed   []variable
	isChanged []bool
	weights   [maxBreaks + 1]float64
}

type walkClause struct {
	satisfiers uint32
	// xor is that of the satisfying variables, so the only one if there is one.
	// In a broken clause it is the place in the broken list.
	xor variable
}

// walkSize is about the ticks that it takes to set up a walk.
func (s *Solver) walkSize() int64 { return int64(s.arena.inputEnd()) + int64(len(s.watches.pool)) }

// walkFor goes from the target phases, and saves the best that it meets. It returns how
// many clauses those leave false. Each time that it gets below the record, it may go on for
// as long again.
func (s *Solver) walkFor(ticks int64, record int) (fewest int) {
	defer s.opts.Meter.Begin(walking, &s.stats.flips).End()
	start, end := s.stats.Ticks, s.stats.Ticks+min(ticks, s.tuning.longestWalk)
	w := s.newWalker(record > 0 || s.rng.IntN(2) == 0)
	defer w.release()
	for fewest = math.MaxInt; ; s.stats.flips++ {
		if len(w.broken) < fewest {
			fewest = len(w.broken)
			w.save()
			if fewest < record {
				end = max(end, 2*s.stats.Ticks-start)
			}
		}
		if fewest == 0 || s.stats.Ticks >= end || s.stop.Load() {
			return fewest
		}
		w.flip(w.pick(w.broken[s.rng.IntN(len(w.broken))]))
		s.keepTime()
		s.stats.publishIfDue()
	}
}

// newWalker takes probSAT's weights for the mean clause length if tuned, and else gentle ones.
func (s *Solver) newWalker(tuned bool) *walker {
	m, vars, index := &s.memory, int(s.trail.variables()), s.indexClauses()
	w := &walker{
		s: s, index: index,
		current: mem.Alloc[value](m, vars), breaks: mem.Alloc[uint32](m, vars),
		changed: mem.Alloc[variable](m, vars)[:0], isChanged: mem.Alloc[bool](m, vars),
		clauses: mem.Alloc[walkClause](m, index.len()), broken: mem.Alloc[clauseID](m, index.len())[:0],
	}
	for v := range variable(vars) {
		s.phases.saved[v] = s.phases.targetOf(v)
	}
	s.phases.saved.copyFrom(s.trail.lits)
	copy(w.current, s.phases.saved)
	for id := range clauseID(index.len()) {
		c := &w.clauses[id]
		for _, l := range index.lits(id) {
			if w.current[l.Var()] == l.Sign() {
				c.satisfiers++
				c.xor ^= l.Var()
			}
		}
		switch c.satisfiers {
		case 0:
			w.addBroken(id)
		case 1:
			w.breaks[c.xor]++
		}
	}
	meanLength := 0
	if clauses := index.len(); clauses > 0 && tuned {
		meanLength = (len(index.literals) + clauses/2) / clauses
	}
	for breaks := range w.weights {
		w.weights[breaks] = s.tuning.breakWeight(float64(breaks), meanLength)
	}
	return w
}

func (t *tuning) breakWeight(breaks float64, meanLength int) float64 {
	switch {
	case t.WalkBase > 0:
		return math.Pow(1+t.WalkBase, -breaks)
	case meanLength == 3: // which does better with polynomial weights
		return math.Pow(t.WalkOffset+breaks, -t.WalkPower)
	}
	return math.Pow(breakBases[min(meanLength, len(breakBases)-1)], -breaks)
}

func (w *walker) release() {
	m := &w.s.memory
	w.index.release(m)
	mem.Free(m, w.current)
	mem.Free(m, w.breaks)
	mem.Free(m, w.changed)
	mem.Free(m, w.isChanged)
	mem.Free(m, w.clauses)
	mem.Free(m, w.broken)
}

func (w *walker) addBroken(id clauseID) {
	at(w.clauses, id).xor = variable(len(w.broken))
	w.broken = append(w.broken, id)
}

// weight is 0 for a variable that level 0 has fixed.
func (w *walker) weight(l lit) float64 {
	if w.s.trail.value(l) != unassigned {
		return 0
	}
	return w.weights[min(*at(w.breaks, l.Var()), maxBreaks)]
}

// pick draws a literal of a broken clause, which has one that is not fixed.
func (w *walker) pick(id clauseID) (picked lit) {
	lits, sum := w.index.lits(id), 0.0
	w.s.stats.Ticks += int64(1 + len(lits)/4)
	for _, l := range lits {
		sum += w.weight(l)
	}
	left := sum * w.s.rng.Float64()
	for _, l := range lits {
		if weight := w.weight(l); weight > 0 {
			picked = l
			left -= weight
			if left < 0 {
				break
			}
		}
	}
	return picked
}

// flip makes the literal true.
func (w *walker) flip(l lit) {
	v := l.Var()
	w.current[v] = l.Sign()
	if !w.isChanged[v] {
		w.changed, w.isChanged[v] = append(w.changed, v), true
	}
	gained, lost := w.index.holding(l), w.index.holding(l.Not())
	w.s.stats.Ticks += int64(2 + (len(gained)+len(lost))/2)
	for _, id := range gained {
		c := at(w.clauses, id)
		switch c.satisfiers {
		case 0:
			last := w.broken[len(w.broken)-1]
			w.broken[c.xor], at(w.clauses, last).xor = last, c.xor
			w.broken, c.xor = w.broken[:len(w.broken)-1], 0
			*at(w.breaks, v)++
		case 1:
			*at(w.breaks, c.xor)--
		}
		c.satisfiers++
		c.xor ^= v
	}
	for _, id := range lost {
		c := at(w.clauses, id)
		c.satisfiers--
		c.xor ^= v
		switch c.satisfiers {
		case 0:
			*at(w.breaks, v)--
			w.addBroken(id)
		case 1:
			*at(w.breaks, c.xor)++
		}
	}
}

func (w *walker) save() {
	for _, v := range w.changed {
		w.s.phases.saved[v], w.isChanged[v] = w.current[v], false
	}
	w.changed = w.changed[:0]
}
