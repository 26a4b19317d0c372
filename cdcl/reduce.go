package cdcl

import "math"

// Reduction forgets the worst of the learnt clauses that no tier protects. Its
// intervals grow, and with them the share that goes. The policy and its figures are Kissat's.
type reduction struct {
	next     int64   // in conflicts
	imported float64 // conflicts by which that is yet to be brought forward
	touched  bitset  // scratch for collect, by literal
}

// reductionInterval returns the conflicts up to the next, after so many reductions. A worker
// holds clauses in proportion to it, so unlike Kissat's it has a limit.
func (t *tuning) reductionInterval(done int64) float64 {
	first := float64(t.ReduceInterval)
	return max(first, min(first*math.Sqrt(float64(done)), float64(t.ReduceLimit)))
}

func (r *reduction) due(now *counters) bool { return now.Conflicts >= r.next }

// noteImport keeps a worker among many from holding far more clauses than one alone.
func (r *reduction) noteImport(weight float64) {
	r.imported += weight
	if r.imported >= 1 {
		r.imported--
		r.next--
	}
}

func (r *reduction) run(s *Solver) {
	defer s.opts.Meter.Begin(reducing, &s.stats.forgotten).End()
	s.gauss.dropReasons(s)
	s.stats.reductions++
	r.next = s.stats.Conflicts + int64(s.tuning.reductionInterval(s.stats.reductions))
	from := s.arena.firstLearnt
	if s.root.cleaningDue(s) {
		s.root.clean(s)
		from = firstClause
	}
	candidates := r.rankUnprotected(s)
	first, final := s.tuning.ReduceFirst, s.tuning.ReduceFinal
	share := final - (final-first)/math.Log10(float64(s.stats.reductions)+9)
	for _, item := range candidates[:int(share*float64(len(candidates)))] {
		s.discard(clauseRef(item))
		s.stats.forgotten++
	}
	r.collect(s, from)
}

// rankUnprotected ages the learnt clauses, and returns those that may go, the
// worst first: by glue, then by length, then by age.
func (r *reduction) rankUnprotected(s *Solver) []ranked {
	tiers := &s.modes.current.tiers
	tiers.adapt(&s.tuning)
	candidates := s.sorter.start(int(s.stats.Learnt))
	for ref := range s.arena.from(s.arena.firstLearnt) {
		c := s.arena.clause(ref)
		if c.is(isGarbage) || !c.is(isLearnt) {
			continue
		}
		if !tiers.protects(c, &s.tuning) && s.implies(ref) == nil {
			candidates = append(candidates, rank(c.worth(), ref))
		}
		c.life = max(c.life, 1) - 1
	}
	return s.sorter.sort(candidates)
}

// worth is least for an import whose life has passed without a use.
func (c *clause) worth() uint32 {
	if c.is(isUnusedImport) && c.life == 0 {
		return 0
	}
	return ^(uint32(c.glue)<<16 | min(c.size, math.MaxUint16))
}

// discard marks a long clause as garbage. Unless the caller has removed its
// watches, collect must run before the next propagation.
func (s *Solver) discard(ref clauseRef) {
	c := s.arena.clause(ref)
	s.logDelete(s.arena.lits(ref), c.is(isLearnt))
	if s.observed() {
		s.opts.Observer.Forget(s.numbering.exportAll(s.arena.lits(ref)))
	}
	c.flags |= isGarbage
	if c.is(isLearnt) {
		s.stats.Learnt--
	} else {
		s.stats.Clauses--
	}
}

// collect slides the clauses at and after from down over the garbage, and
// watches them anew. It touches only their watch lists, so on a large formula a
// reduction costs no more than on a small one.
func (r *reduction) collect(s *Solver, from clauseRef) {
	a, touched := &s.arena, r.touched
	s.recent = recentClauses{}
	to, firstLearnt, mixed := from, from, false
	for ref := range a.from(from) {
		c, lits := a.clause(ref), a.lits(ref)
		touched.add(uint32(lits[0]))
		touched.add(uint32(lits[1]))
		if c.is(isGarbage) {
			continue
		}
		if state := s.implies(ref); state != nil {
			state.data[0] = lit(to)
		}
		learnt, afterLearnt := c.is(isLearnt), to > firstLearnt
		to += clauseRef(copy(a.words[to:], a.words[ref:][:headerWords+len(lits)]))
		if !learnt && afterLearnt {
			mixed = true
		} else if !learnt {
			firstLearnt = to
		}
	}
	a.words, a.firstLearnt, a.mixed = a.words[:to], firstLearnt, mixed
	for l := range touched.drain() {
		s.watches.keepOnly(lit(l), func(w watch) bool { return w.ref < from })
	}
	for ref := range a.from(from) {
		s.watchClause(ref)
	}
}
