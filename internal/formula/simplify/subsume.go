package simplify

import "github.com/psat/psat/internal/sys/mem"

// A clause that holds all literals of another is redundant. If it holds them all
// but one, which it negates, it can lose that literal. Each clause is filed under
// its rarest variable, where any clause that contains it must look. See Zhang,
// "On Subsumption Removal and On-the-Fly CNF Simplification", SAT 2005.

// filed is a clause that may subsume others.
type filed struct {
	signature signature
	clause    ref
}

type subsumers struct {
	starts  []uint32 // in clauses, by variable
	clauses []filed
}

func (r *round) subsume() {
	for range r.tuning.SubsumePasses {
		before := r.next.Tally.Strengthened
		r.subsumeOnce()
		r.settle()
		if !r.mayGoOn() || r.next.Tally.Strengthened == before {
			return
		}
	}
}

// subsumeOnce looks only at pairs of which one may be new: all variables of the
// shorter clause are then in a new clause.
func (r *round) subsumeOnce() {
	r.tidy()
	fresh := mem.Alloc[bool](&r.memory, len(r.vars))
	defer mem.Free(&r.memory, fresh)
	for v := range r.vars {
		fresh[v] = r.vars[v].pending&Subsume != 0
		r.vars[v].pending &^= Subsume
	}
	s := r.fileSubsumers(fresh)
	r.dropRepeats(&s)
	for c := range r.clauses() {
		if lits := r.lits(c); len(lits) > r.tuning.SubsumeLength || countFresh(lits, fresh) < 2 {
			continue
		} else if r.mayGoOn() {
			r.trySubsume(c, &s)
		} else {
			for _, l := range lits {
				r.state(l).pending |= Subsume
			}
		}
	}
	mem.Free(&r.memory, s.starts)
	mem.Free(&r.memory, s.clauses)
}

func countFresh(lits []lit, fresh []bool) (n int) {
	for _, l := range lits {
		if fresh[l.Var()] {
			n++
		}
	}
	return n
}

func (r *round) fileSubsumers(fresh []bool) subsumers {
	s := subsumers{starts: mem.Alloc[uint32](&r.memory, len(r.vars)+1)}
	each := func(file func(ref, variable)) {
		for c := range r.clauses() {
			if lits := r.lits(c); len(lits) <= r.tuning.SubsumeLength && countFresh(lits, fresh) == len(lits) {
				file(c, r.rarest(lits).Var())
			}
		}
	}
	each(func(_ ref, v variable) { s.starts[v]++ })
	for v := range r.vars {
		s.starts[v+1] += s.starts[v]
	}
	s.clauses = mem.Alloc[filed](&r.memory, int(s.starts[len(r.vars)]))
	each(func(c ref, v variable) {
		s.starts[v]--
		s.clauses[s.starts[v]] = filed{r.signature(c), c}
	})
	return s
}

// rarest returns the literal whose variable is in the fewest clauses.
func (r *round) rarest(lits []lit) lit {
	best, fewest := lits[0], r.countBoth(lits[0].Var())
	for _, l := range lits[1:] {
		if n := r.countBoth(l.Var()); n < fewest {
			best, fewest = l, n
		}
	}
	return best
}

func (r *round) trySubsume(c ref, s *subsumers) {
	lits, signature, spare := r.lits(c), r.signature(c), noLit
	for _, l := range lits {
		candidates := s.clauses[s.starts[l.Var()]:s.starts[l.Var()+1]]
		r.ticks += int64(1 + len(candidates)/8)
		for _, other := range candidates {
			if !other.signature.within(signature) || other.clause == c {
				continue
			}
			r.ticks++
			if r.is(other.clause, isGarbage) {
				continue
			}
			if negated, ok := nearlyWithin(r.lits(other.clause), lits); ok && negated == noLit {
				r.next.Tally.Subsumed++
				r.remove(c)
				return
			} else if ok {
				spare = negated
			}
		}
	}
	if spare != noLit {
		r.strengthen(c, spare)
	}
}

// nearlyWithin reports whether the long clause holds each literal of the short
// one, but for at most one whose negation it holds. It returns that negation.
func nearlyWithin(short, long []lit) (negated lit, ok bool) {
	negated = noLit
	for i, l := range short {
		for len(long) > 0 && long[0].Var() < l.Var() {
			long = long[1:]
		}
		switch {
		case len(long) < len(short)-i:
			return noLit, false
		case long[0] == l.Not() && negated == noLit:
			negated = long[0]
		case long[0] != l:
			return noLit, false
		}
	}
	return negated, true
}
