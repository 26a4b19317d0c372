package simplify

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/param"
	"github.com/psat/psat/internal/sys/mem"
)

// Sweeping gives the clauses around a variable to a solver of their own, and asks
// whether they fix any variable, or make two equal. That finds equal signals in
// circuits that are built differently. See Biere, Fazekas, Fleury and Froleyks,
// "Clausal Equivalence Sweeping", FMCAD 2024.

// sweeper holds the surroundings of one variable, which is number 1 in them.
type sweeper struct {
	*round
	numbers []cnf.Lit  // by variable; 0 outside the surroundings
	members []variable // by number, from 1
	classes candidateClasses
	lemmas  Lemmas
	urgent  []variable // to be swept first, being near a success
}

// sweep passes over the variables until a pass finds nothing. The next round then reaches
// further, or starts again from the least reach.
func (r *round) sweep() {
	if r.NewOracle == nil {
		return
	}
	s := &sweeper{round: r, numbers: mem.Alloc[cnf.Lit](&r.memory, len(r.vars))}
	for r.mayGoOn() {
		swept := r.next.Tally.Swept
		r.eachPending(Sweep, s.sweepFrom)
		if r.mayGoOn() && r.next.Tally.Swept == swept {
			r.sweepReach = (r.sweepReach + 1) % (r.tuning.SweepReach + 1)
			break
		}
	}
	mem.Free(&r.memory, s.numbers)
}

// sweepFrom sweeps around a variable, and follows up what it finds.
func (s *sweeper) sweepFrom(v variable) {
	s.urgent = s.urgent[:0]
	for s.sweepAround(v, s.tuning.SweepAsked); len(s.urgent) > 0 && s.mayGoOn(); {
		v, s.urgent = s.urgent[0], s.urgent[1:]
		if s.vars[v].pending&Sweep != 0 {
			s.sweepAround(v, s.tuning.SweepAskedAgain)
		}
	}
}

func (s *sweeper) sweepAround(centre variable, asked int) {
	if s.count(centre.Positive()) == 0 || s.count(centre.Positive().Not()) == 0 || s.countBoth(centre) > s.tuning.SweepFanout {
		return
	}
	v, changed := s.question(s.surround(centre), asked<<s.sweepReach)
	for _, member := range s.members {
		s.numbers[member] = 0
	}
	if !changed {
		return
	}
	s.next.Tally.Swept++
	s.settle()
	if s.enabled(Congruence) {
		s.closeCongruence()
	}
	s.tidy()
	s.queueNeighbours(s.find(v.Positive()).Var())
}

// question asks about the centre and the pending ones among the nearest members, up to
// the first that it fixes or merges.
func (s *sweeper) question(surroundings *cnf.Formula, nearest int) (v variable, changed bool) {
	if surroundings.Len() == 0 {
		return 0, false
	}
	var proof Proof
	s.lemmas = (Lemmas{})
	if s.Proof != nil {
		proof = &s.lemmas
	}
	s.classes.start(s.NewOracle(surroundings, proof, s.tuning.SweepConflicts), len(s.members), s.tuning.SweepQueries, s.spend)
	for i, v := range s.members[:min(nearest, len(s.members))] {
		if i > 0 && (s.vars[v].pending&Sweep == 0 || s.countBoth(v) > s.tuning.SweepFanout) {
			continue
		}
		s.vars[v].pending &^= Sweep
		switch found := s.classes.about(cnf.Var(i + 1)); found.kind {
		case gaveUp:
			return v, false
		case alwaysTrue:
			s.withLemmas(func() { s.derive([]lit{s.member(found.lit)}) })
			return v, true
		case alwaysEqual:
			s.withLemmas(func() { changed = s.merge(s.member(found.lit), s.member(found.twin)) })
			return v, changed
		case unique:
		}
	}
	return 0, false
}

func (s *sweeper) queueNeighbours(v variable) {
	for l := v.Positive(); l.Var() == v && s.countBoth(v) <= s.tuning.SweepFanout; l++ {
		for _, c := range s.holding(l) {
			for _, other := range s.lits(c) {
				if s.size(c) <= s.tuning.SweepLength && !slices.Contains(s.urgent, other.Var()) && len(s.urgent) < s.tuning.SweepVars {
					s.state(other).pending |= Sweep
					s.urgent = append(s.urgent, other.Var())
				}
			}
		}
	}
}

// surround collects clauses breadth first. Each is taken at the first of its
// variables to be expanded.
func (s *sweeper) surround(centre variable) *cnf.Formula {
	f := new(cnf.Formula)
	s.members = append(s.members[:0], centre)
	s.numbers[centre] = 1
	for i, depth, end := 0, 0, 1; i < len(s.members) && f.Len() < s.tuning.SweepClauses<<s.sweepReach; i++ {
		if i == end {
			depth, end = depth+1, len(s.members)
		}
		v := s.members[i]
		if s.countBoth(v) > s.tuning.SweepFanout {
			continue
		}
		s.spend(1 + s.countBoth(v))
		for l := v.Positive(); l.Var() == v; l++ {
			for _, c := range s.holding(l) {
				s.take(f, c, cnf.Lit(i+1), depth < s.tuning.SweepDepth+s.sweepReach)
			}
		}
	}
	return f
}

// take adds a clause of the member with this number, unless an earlier one did.
func (s *sweeper) take(f *cnf.Formula, c ref, number cnf.Lit, mayWiden bool) {
	lits, unknown := s.lits(c), 0
	if len(lits) > s.tuning.SweepLength {
		return
	}
	for _, l := range lits {
		if n := s.numbers[l.Var()]; n == 0 {
			unknown++
		} else if n < number && s.countBoth(l.Var()) <= s.tuning.SweepFanout {
			return
		}
	}
	if unknown > 0 && (!mayWiden || len(s.members)+unknown > s.tuning.SweepVars<<s.sweepReach) {
		return
	}
	var buffer [param.MaxSweepLength]cnf.Lit
	for i, l := range lits {
		if v := l.Var(); s.numbers[v] == 0 {
			s.members = append(s.members, v)
			s.numbers[v] = cnf.Lit(len(s.members))
		}
		buffer[i] = s.numbers[l.Var()] * (1 - 2*cnf.Lit(l&1))
	}
	mustAdd(f, buffer[:len(lits)])
}

func (s *sweeper) member(l cnf.Lit) lit { return s.members[l.Var()-1].Positive() | lit(uint32(l)>>31) }

// withLemmas takes a step that unit propagation shows from the oracle's lemmas.
func (s *sweeper) withLemmas(step func()) {
	var lits []lit
	each := func(log func(...lit)) {
		for _, lemma := range s.lemmas.Clauses() {
			lits = lits[:0]
			for _, l := range lemma {
				lits = append(lits, s.member(l))
			}
			if len(lits) > 0 {
				log(lits...)
			}
		}
	}
	each(s.logAdd)
	step()
	each(func(lits ...lit) {
		if len(lits) > 1 {
			s.logDelete(lits...)
		}
	})
}
