package simplify

import (
	"github.com/psat/psat/internal/formula/dense"
	"github.com/psat/psat/internal/sys/mem"
)

type arena struct {
	words   []lit
	garbage int // words
	// starts are those of the sections, each about a task's worth of clauses.
	starts []ref
}

func (a *arena) init(m *mem.Ledger, words int) {
	mem.CheckCapacity("words of clauses", words+1, maxWords)
	a.words = mem.Alloc[lit](m, min(int(firstRef)+words+words/4, maxWords))[:firstRef]
}

// mayStart makes a clause the first of a new section, if the last is full.
func (a *arena) mayStart(c ref, sectionWords int) {
	if len(a.starts) == 0 || int(c-a.starts[len(a.starts)-1]) >= sectionWords {
		a.starts = append(a.starts, c)
	}
}

// extend makes room for clauses, and returns its start.
func (r *round) extend(words int) ref {
	a, c := &r.arena, r.end()
	if words > 0 {
		a.mayStart(c, r.tuning.TaskSize)
	}
	need := len(a.words) + words
	if need > cap(a.words) {
		mem.CheckCapacity("words of clauses", need, maxWords)
		a.words = mem.Regrow(&r.memory, a.words, min(need+need/2, maxWords))
	}
	a.words = a.words[:need]
	return c
}

// add takes in a sorted clause that is in the proof, and does not lie in the arena.
func (r *round) add(lits []lit) {
	switch len(lits) {
	case 0:
		r.refute()
	case 1:
		r.assign(lits[0])
	default:
		r.spend(1 + len(lits))
		c := r.extend(headerWords + len(lits))
		appendClause(r.arena.words[:c], lits, 0)
		for _, l := range lits {
			r.occurrences.lists[l].live++
			r.connect(l, c)
			r.state(l).pending |= Subsume | Factor
		}
	}
}

// derive adds a clause that follows by unit propagation, once its variables are
// replaced by their equals and their values. The literals may lie in the arena.
func (r *round) derive(lits []lit) {
	tidied, open := r.appendTidied(r.tidied[:0], lits)
	r.tidied = tidied
	if !open || r.refuted {
		return
	}
	if tidied, ok := dense.Normalize(tidied); ok {
		if len(tidied) > 0 {
			r.logAdd(tidied...)
		}
		r.add(tidied)
	}
}

// remove drops a clause that follows from the others.
func (r *round) remove(c ref) {
	r.logRemoval(c)
	r.spend(1 + r.size(c))
	r.arena.words[c] |= lit(isGarbage)
	r.arena.garbage += headerWords + r.size(c)
	for _, l := range r.lits(c) {
		r.lose(l)
	}
}

// tidy closes the gaps if they are large. No ref survives that, but for the
// cursor of congruence closure.
func (r *round) tidy() {
	a := &r.arena
	if 3*a.garbage < len(a.words)+len(r.vars) {
		return
	}
	var kept []section
	for sections := range r.allSections() {
		kept = append(kept, sections...)
	}
	// The cursor's place within its section is what counts until that has moved.
	cursor, inSection, offset := r.congruence.cursor, len(kept), ref(0)
	r.waves(len(kept), func(s *scout, task int) {
		within := &kept[task]
		to := within.from
		for c := within.from; c < within.to; s.ticks++ {
			next := s.after(c)
			if c == max(cursor, firstRef) {
				inSection, offset = task, to-within.from
			}
			if !s.is(c, isGarbage) {
				to += ref(copy(a.words[to:], a.words[c:next]))
			}
			c = next
		}
		within.to = to
	})
	r.joinSections(kept)
	r.congruence.cursor = r.end()
	if inSection < len(kept) {
		r.congruence.cursor = kept[inSection].from + offset
	}
	r.connectAll()
}

// joinSections makes the arena of these alone, which have no garbage, and tells each its new place.
func (r *round) joinSections(sections []section) {
	a, to := &r.arena, firstRef
	a.starts = a.starts[:0]
	for i, old := range sections {
		if old.from < old.to {
			a.mayStart(to, r.tuning.TaskSize)
		}
		if old.from != to {
			copy(a.words[to:], a.words[old.from:old.to])
			r.spend(int(old.to-old.from) / 32)
		}
		sections[i] = section{to, to + old.to - old.from}
		to = sections[i].to
	}
	a.words, a.garbage = a.words[:to], 0
}
