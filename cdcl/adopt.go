package cdcl

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// A worker moves to a new generation of the formula by packing what it has learnt,
// loading that generation afresh, and unpacking whatever still makes sense. So
// the search knows nothing of eliminated variables, and its arrays stay dense.

func (s *Solver) adoptDue() bool {
	return s.opts.Member != nil && s.opts.Member.Behind(s.exchange.horizon)
}

func (s *Solver) adopt() {
	s.pack()
	s.unpack()
}

// unpack loads the latest generation. If the worker is stopped, that is left for
// the next Solve.
func (s *Solver) unpack() {
	bag, member := s.luggage, s.opts.Member
	for member.Behind(s.exchange.horizon) {
		g := member.Advance()
		bag.follow(g)
		s.root.earlier += int64(len(g.Units))
	}
	f, nextRound := member.Open(), s.simplification.next
	loaded := !s.stop.Load() && s.load(f) && s.takeAdditions()
	s.simplification.next = nextRound
	if !loaded {
		s.unload()
		return
	}
	s.bindAssumptions()
	s.unpackHeuristics(bag)
	var renamed []cnf.Lit
	for traits, lits := range bag.each() {
		renamed = renamed[:0]
		for _, l := range lits {
			renamed = append(renamed, bag.fate(l))
		}
		s.unpackClause(bag, traits, lits, renamed)
	}
	s.deleteScrap()
	s.flushProof()
	member.Adopted()
	s.deleteRetired()
	s.spendAside(ticksPerLoaded * int64(f.Literals()+len(bag.clauses)/2))
	s.luggage = nil
	bag.release(&s.lasting)
}

func (s *Solver) unpackHeuristics(bag *luggage) {
	scores := make([][]float64, len(bag.scores))
	for i, old := range bag.scores {
		if old != nil {
			scores[i] = mem.Alloc[float64](&s.lasting, len(s.trail.states))
		}
	}
	for old := range variable(len(bag.fates)) {
		fate := bag.fate(old.Positive())
		l, used := s.numbering.internal(fate)
		if !used {
			continue
		}
		for i, scores := range scores {
			if scores != nil {
				scores[l.Var()] = max(scores[l.Var()], bag.scores[i][old])
			}
		}
		if fate == bag.numbering.export(old.Positive()) {
			s.phases.inherit(l.Var(), &bag.phases, old)
		}
	}
	for i, scores := range scores {
		if mode := &s.modes.all[i]; scores != nil {
			s.buildDecider(mode).(seasoned).resume(scores)
			mem.Free(&s.lasting, scores)
		}
	}
	s.buildDecider(s.modes.current)
	s.sorter.release()
}

// unpackClause keeps the proof's copy of a clause if it is the same as before.
func (s *Solver) unpackClause(bag *luggage, traits lit, old []lit, renamed []cnf.Lit) {
	lits, keep := s.openLiterals(renamed)
	if len(old) == 2 && bag.handedOver || keep && len(lits) == 2 && s.hasBinary(lits[0], lits[1]) {
		keep = false
	}
	same := keep && len(lits) == len(old)
	for i := 0; same && i < len(old); i++ {
		same = s.numbering.export(lits[i]) == bag.numbering.export(old[i])
	}
	if keep && !same && len(lits) > 0 {
		s.logAdd(lits)
	}
	if !same && len(old) > 1 && s.opts.Proof != nil {
		s.opts.Proof.Delete(bag.numbering.exportAll(old))
	}
	switch {
	case !keep:
	case len(lits) == 0:
		s.refute()
	case len(lits) == 1:
		s.trail.assign(lits[0], 0, noReason)
	case len(lits) == 2:
		s.addLearnt(lits, 1, len(old) == 2 && clauseRef(traits) == importedBinary)
	default:
		c := s.arena.clause(clauseRef(s.addLearnt(lits, 0, false).data[0]))
		c.setTraits(traits)
		c.glue = min(c.glue, uint16(min(len(lits)-1, maxGlue)))
	}
}

// openLiterals returns what level 0 leaves of a clause of fates, or false if it
// is satisfied or has a variable that is gone.
func (s *Solver) openLiterals(fates []cnf.Lit) ([]lit, bool) {
	clause := fates[:0]
	for _, fate := range fates {
		if fate == fixedTrue {
			return nil, false
		} else if fate != fixedFalse {
			clause = append(clause, fate)
		}
	}
	return s.openPart(clause)
}

func (s *Solver) hasBinary(a, b lit) bool {
	if len(s.watches.of(a)) > len(s.watches.of(b)) {
		a, b = b, a
	}
	for _, w := range s.watches.of(a) {
		if w.blocker == b && w.ref.binary() {
			return true
		}
	}
	return false
}
