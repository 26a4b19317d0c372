package simplify

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/dense"
)

// draft is the changes that one task proposes. A clause may be removed by one draft of a wave only.
type draft struct {
	added   []lit // as in the arena
	short   []lit // units, and noLit for the empty clause
	removed []ref
	aside   []cnf.Lit // as in an Extension
	tally   Tally
	long    []ref // that are yet to be rewritten

	start ref // of added in the arena
	freed int // words
	ticks int64
	mail  mail
	// waiting are the postings for which the owner of this number found no room.
	waiting []posting
	_       [cacheLine]byte
}

// add takes a sorted clause that follows by unit propagation.
func (d *draft) add(lits []lit) {
	switch len(lits) {
	case 0:
		d.short = append(d.short, noLit)
	case 1:
		d.short = append(d.short, lits[0])
	default:
		d.added = appendClause(d.added, lits, 0)
	}
}

func (d *draft) remove(c ref) { d.removed = append(d.removed, c) }

// rewrite replaces a clause by what the values and equals of its variables leave of it.
func (s *scout) rewrite(d *draft, c ref) {
	d.remove(c)
	s.spend(1 + s.size(c)/2)
	tidied, open := s.appendTidied(s.buffer[:0], s.lits(c))
	s.buffer = tidied
	if !open {
		return
	}
	if lits, ok := dense.Normalize(tidied); ok {
		d.add(lits)
	}
}

// setAside keeps a clause that is taken out with the witness, one of its literals.
func (s *scout) setAside(d *draft, witness lit, lits ...lit) {
	start := len(d.aside) + 1
	d.aside = append(s.appendExternal(append(d.aside, cnf.Lit(len(lits))), lits), cnf.Lit(len(lits)))
	clause, i := d.aside[start:], slices.Index(lits, witness)
	clause[0], clause[i] = clause[i], clause[0]
}

// listener hears of the variables that a commit takes a clause from.
type listener interface {
	// lost is called in the task of the variable's owner, once its counts are up to date.
	lost(owner int, v variable)
	// committed follows that wave.
	committed(owners int)
}

// commit applies the drafts of a wave, and empties them. The removed clauses may be kept in the proof.
func (r *round) commit(tasks int, keepInProof bool) {
	drafts := r.drafts[:tasks]
	if !anyDraft(drafts, func(d *draft) bool { return len(d.removed) > 0 }) { // and so adds nothing
		return
	}
	r.logDrafts(drafts, keepInProof)
	for i := range drafts {
		d := &drafts[i]
		d.start = r.extend(len(d.added))
		r.next.extension.pushAll(d.aside)
		r.next.Tally.add(&d.tally)
		r.ticks += int64(1 + len(d.aside)/16)
	}
	r.send(tasks, func(s *scout, task int, m *mail) { s.write(&drafts[task], m) })
	r.wave(ownersFor(tasks), func(s *scout, owner int) { r.updateLists(s, tasks, owner) })
	for owner := range ownersFor(tasks) {
		d := &r.drafts[owner]
		for _, p := range d.waiting {
			r.connect(p.lit, p.clause)
		}
		d.waiting = d.waiting[:0]
	}
	if r.listener != nil {
		r.listener.committed(ownersFor(tasks))
	}
	var words int
	for i := range drafts {
		d := &drafts[i]
		r.arena.garbage += d.freed
		for _, l := range d.short {
			r.takeShort(l)
		}
		d.added, d.short, d.removed, d.aside, d.tally = d.added[:0], d.short[:0], d.removed[:0], d.aside[:0], Tally{}
		words += cap(d.added) + cap(d.removed) + cap(d.aside)
	}
	r.chargeScratch(words)
}

// chargeScratch is for the largest drafts so far. Their mail takes about twice as much again.
func (r *round) chargeScratch(words int) {
	const bytesPerWord = 3 * 4
	if words > r.scratchWords {
		r.memory.Reserve(bytesPerWord * int64(words-r.scratchWords))
		r.scratchWords = words
	}
}

func (r *round) takeShort(l lit) {
	if l == noLit {
		r.refute()
	} else {
		r.assign(l)
	}
}

// logDrafts adds all clauses before it deletes any, since one may follow from a clause that
// another draft removes.
func (r *round) logDrafts(drafts []draft, keep bool) {
	if r.Proof == nil {
		return
	}
	for i := range drafts {
		for words := drafts[i].added; len(words) > 0; {
			end := headerWords + words[0]>>flagBits
			r.logAdd(words[headerWords:end]...)
			words = words[end:]
		}
		for _, l := range drafts[i].short {
			if l != noLit {
				r.logAdd(l)
			}
		}
	}
	if anyDraft(drafts, func(d *draft) bool { return slices.Contains(d.short, noLit) }) {
		r.refute()
	}
	for i := 0; i < len(drafts) && !keep; i++ {
		for _, c := range drafts[i].removed {
			r.logRemoval(c)
		}
	}
}

// write puts a draft into the arena. A posting without a clause stands for a loss.
func (s *scout) write(d *draft, m *mail) {
	d.freed = 0
	for _, c := range d.removed {
		s.arena.words[c] |= lit(isGarbage)
		d.freed += headerWords + s.size(c)
		for _, l := range s.lits(c) {
			m.post(l, noRef)
		}
	}
	end := d.start + ref(copy(s.arena.words[d.start:], d.added))
	for c := d.start; c < end; c = s.after(c) {
		for _, l := range s.lits(c) {
			m.post(l, c)
		}
	}
	s.spend(len(d.removed) + (d.freed+len(d.added))/8)
}

func (r *round) updateLists(s *scout, tasks, owner int) {
	o, waiting := &r.occurrences, &r.drafts[owner].waiting
	for p := range r.inbox(tasks, owner) {
		s.ticks++
		if p.clause == noRef {
			r.lose(p.lit)
			continue
		}
		o.lists[p.lit].live++
		r.state(p.lit).pending |= Subsume | Factor
		if len(*waiting) > 0 || !r.tryConnect(p.lit, p.clause) {
			*waiting = append(*waiting, p)
		}
	}
	if r.listener == nil {
		return
	}
	for p := range r.inbox(tasks, owner) {
		if p.clause == noRef {
			r.listener.lost(owner, p.lit.Var())
		}
	}
}

func anyDraft(drafts []draft, test func(*draft) bool) bool {
	for i := range drafts {
		if test(&drafts[i]) {
			return true
		}
	}
	return false
}
