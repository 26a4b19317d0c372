package cdcl

import (
	"iter"
	"math"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/sys/mem"
)

// luggage is what a worker takes along, in its old numbers.
type luggage struct {
	numbering numbering
	// clauses holds the units and the learnt clauses: length, traits, literals.
	clauses []lit
	phases  phases
	scores  [][]float64 // by mode and variable
	// fates holds, by variable, the caller's literal that now stands for it.
	fates []cnf.Lit
	// handedOver says that the binary clauses have become part of the formula.
	handedOver bool
}

// These fates are not literals, and the first is the negation of fixedFalse.
const (
	fixedTrue  cnf.Lit = math.MaxInt32
	fixedFalse         = -fixedTrue
)

// seasoned is a decider with experience to take along.
type seasoned interface {
	// score is higher for a variable that it would rather decide.
	score(v variable) float64
	// resume is given the scores of a new decider's variables.
	resume(scores []float64)
}

func (c *clause) traits() lit { return lit(c.glue)<<16 | lit(c.life)<<8 | lit(c.flags) }

func (c *clause) setTraits(t lit) {
	c.glue, c.life, c.flags = uint16(t>>16), uint8(t>>8), clauseFlags(t)
}

// pack leaves the worker without a formula.
func (s *Solver) pack() {
	s.backtrack(0)
	s.publishUnits()
	m, bag := &s.lasting, &luggage{numbering: s.numbering, phases: s.phases}
	for traits, lits := range s.learntClauses() {
		bag.clauses = append(append(mem.RoomFor(m, bag.clauses, 2+len(lits)), lit(len(lits)), traits), lits...)
	}
	// All workers move at about the same time, so none may grow in doing so.
	mem.Free(&s.memory, s.watches.pool)
	mem.Free(&s.memory, s.watches.lists)
	bag.scores = s.experience(m)
	bag.fates = mem.Alloc[cnf.Lit](m, len(s.trail.states))
	for v := range s.trail.variables() {
		bag.fates[v] = s.numbering.export(v.Positive())
	}
	s.numbering, s.phases, s.luggage = numbering{}, phases{}, bag
	s.unload()
}

// learntClauses yields the traits and the literals of the units and the learnt clauses.
func (s *Solver) learntClauses() iter.Seq2[lit, []lit] {
	return func(yield func(lit, []lit) bool) {
		units, pair := s.trail.upTo(0), make([]lit, 2)
		for i := range units {
			if !yield(0, units[i:i+1]) {
				return
			}
		}
		for l := range lit(len(s.watches.lists)) {
			for _, w := range s.watches.of(l) {
				if w.ref.binary() && w.ref != inputBinary && l < w.blocker && !yield(lit(w.ref), append(pair[:0], l, w.blocker)) {
					return
				}
			}
		}
		for ref := range s.arena.from(s.arena.firstLearnt) {
			if c := s.arena.clause(ref); !c.is(isGarbage) && c.is(isLearnt) && !yield(c.traits(), s.arena.lits(ref)) {
				return
			}
		}
	}
}

// experience returns, by mode, the scores of a seasoned decider or nil.
func (s *Solver) experience(m *mem.Ledger) [][]float64 {
	all := make([][]float64, len(s.modes.all))
	for i, mode := range s.modes.all {
		if h, ok := mode.decider.(seasoned); ok {
			all[i] = mem.Alloc[float64](m, len(s.trail.states))
			for v := range s.trail.variables() {
				all[i][v] = h.score(v)
			}
		}
	}
	return all
}

// each yields the traits and the literals of the packed clauses.
func (bag *luggage) each() iter.Seq2[lit, []lit] {
	return func(yield func(lit, []lit) bool) {
		for rest := bag.clauses; len(rest) > 0 && yield(rest[1], rest[2:2+rest[0]]); {
			rest = rest[2+rest[0]:]
		}
	}
}

func (bag *luggage) addShortClausesTo(f *cnf.Formula) {
	for _, lits := range bag.each() {
		if len(lits) <= 2 {
			_ = f.Add(bag.numbering.exportAll(lits)...) // the literals are valid
		}
	}
}

// follow notes what a generation has done to the variables.
func (bag *luggage) follow(g *simplify.Generation) {
	for _, merge := range g.Merges {
		// A variable that was restored has outlived its fate, which might close a cycle.
		if l, used := bag.numbering.internal(merge.Into); used {
			bag.fates[l.Var()] = cnf.Lit(merge.Into.Var())
		}
		if l, used := bag.numbering.internal(cnf.Lit(merge.Var)); used {
			bag.fates[l.Var()] = merge.Into
		}
	}
	for _, unit := range g.Units {
		if l, used := bag.numbering.internal(unit); used {
			bag.fates[l.Var()] = fixedTrue * cnf.Lit(l.Sign())
		}
	}
}

// fate follows a literal through every merge.
func (bag *luggage) fate(l lit) cnf.Lit {
	for {
		next := bag.fates[l.Var()] * cnf.Lit(l.Sign())
		if !next.Valid() || next == bag.numbering.export(l) {
			return next
		}
		var used bool
		if l, used = bag.numbering.internal(next); !used {
			return next
		}
	}
}

func (bag *luggage) release(m *mem.Ledger) {
	bag.numbering.Free(m)
	bag.phases.release(m)
	mem.Free(m, bag.clauses)
	mem.Free(m, bag.fates)
	for _, scores := range bag.scores {
		mem.Free(m, scores)
	}
}
