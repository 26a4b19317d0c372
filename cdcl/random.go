package cdcl

import (
	"math/rand/v2"

	"github.com/psat/psat/internal/sys/mem"
)

// random decides a variable drawn uniformly from those unassigned: the baseline
// that any other heuristic has to beat.
type random struct {
	trail  *trail
	rng    *rand.Rand
	pool   []variable // every unassigned variable, and some others
	inPool []bool
}

func newRandom(s *Solver) decider {
	vars := int(s.trail.variables())
	h := &random{trail: &s.trail, rng: s.rng, pool: mem.Alloc[variable](&s.memory, vars), inPool: mem.Alloc[bool](&s.memory, vars)}
	for v := range h.pool {
		h.pool[v], h.inPool[v] = variable(v), true
	}
	return h
}

func (h *random) next() lit {
	for {
		i, last := h.rng.IntN(len(h.pool)), len(h.pool)-1
		v := h.pool[i]
		if !h.trail.assigned(v) {
			return v.Positive()
		}
		h.pool[i], h.inPool[v] = h.pool[last], false
		h.pool = h.pool[:last]
	}
}

func (h *random) bump([]variable, []lit) {}

func (h *random) unassign(from int, _ level) {
	for _, l := range h.trail.lits[from:] {
		if v := l.Var(); !h.inPool[v] {
			h.pool, h.inPool[v] = append(h.pool, v), true
		}
	}
}
