package simplify

import (
	"iter"
	"math"
	"slices"

	"github.com/psat/psat/internal/formula/dense"
	"github.com/psat/psat/internal/sys/mem"
)

// ref is the position of a clause in the arena, in words.
type ref uint32

// A clause is a word with its length above its flags, its signature, and its
// literals in rising order. It never changes: a new one takes its place at the
// end. So a cursor through the arena serves as a queue of changed clauses.
const (
	headerWords     = 2
	firstRef    ref = 1
	noRef       ref = 0
	flagBits        = 3
	maxWords        = min(math.MaxUint32, math.MaxInt)
)

type clauseFlags lit

const (
	isGarbage clauseFlags = 1 << iota
	// isInherited: it is a clause of the generation that workers are searching.
	isInherited
	// isExamined: congruence closure has seen it along with another.
	isExamined
)

type arena struct {
	words   []lit
	garbage int // words
}

func (a *arena) init(m *mem.Ledger, words int) {
	mem.CheckCapacity("words of clauses", words+1, maxWords)
	a.words = mem.Alloc[lit](m, min(int(firstRef)+words+words/4, maxWords))[:firstRef]
}

func (r *round) end() ref { return ref(len(r.arena.words)) }

func (r *round) size(c ref) int { return int(r.arena.words[c] >> flagBits) }

func (r *round) is(c ref, flags clauseFlags) bool { return clauseFlags(r.arena.words[c])&flags != 0 }

func (r *round) flag(c ref, flags clauseFlags) { r.arena.words[c] |= lit(flags) }

func (r *round) signature(c ref) signature { return signature(r.arena.words[c+1]) }

// lits is valid until a clause is added.
func (r *round) lits(c ref) []lit { return r.arena.words[c+headerWords:][:r.size(c)] }

func (r *round) after(c ref) ref { return c + headerWords + ref(r.size(c)) }

// clauses yields the live clauses, with those that are added meanwhile.
func (r *round) clauses() iter.Seq[ref] {
	return func(yield func(ref) bool) {
		for c := firstRef; c < r.end(); c = r.after(c) {
			r.spend(1)
			if !r.is(c, isGarbage) && !yield(c) {
				return
			}
		}
	}
}

// store appends a sorted clause, which must not lie in the arena, and counts it.
func (r *round) store(lits []lit, flags clauseFlags) ref {
	a, c := &r.arena, r.end()
	if need := len(a.words) + headerWords + len(lits); need > cap(a.words) {
		mem.CheckCapacity("words of clauses", need, maxWords)
		a.words = mem.Regrow(&r.memory, a.words, min(need+need/2, maxWords))
	}
	a.words = append(append(a.words, lit(len(lits))<<flagBits|lit(flags), lit(signatureOf(lits))), lits...)
	for _, l := range lits {
		r.occurrences.lists[l].live++
	}
	return c
}

// add takes in a sorted clause that is in the proof.
func (r *round) add(lits []lit) {
	switch len(lits) {
	case 0:
		r.refute()
	case 1:
		r.assign(lits[0])
	default:
		r.spend(1 + len(lits))
		c := r.store(lits, 0)
		for _, l := range lits {
			r.connect(l, c)
			r.state(l).pending |= Subsume | Factor
		}
	}
}

// derive adds a clause that follows by unit propagation, once its variables are
// replaced by their equals and their values. The literals may lie in the arena.
func (r *round) derive(lits []lit) {
	tidied := r.tidied[:0]
	for _, l := range lits {
		switch l = r.find(l); r.values[l] {
		case isTrue:
			return
		case unassigned:
			tidied = append(tidied, l)
		}
	}
	r.tidied = tidied
	if tidied, ok := dense.Normalize(tidied); ok && !r.refuted {
		if len(tidied) > 0 {
			r.logAdd(tidied...)
		}
		r.add(tidied)
	}
}

// strengthen replaces a clause by itself without one literal.
func (r *round) strengthen(c ref, without lit) {
	r.next.Tally.Strengthened++
	r.edited = slices.DeleteFunc(append(r.edited[:0], r.lits(c)...), func(l lit) bool { return l == without })
	r.derive(r.edited)
	r.remove(c)
}

// remove drops a clause that follows from the others.
func (r *round) remove(c ref) {
	if r.is(c, isInherited) {
		r.retire(r.lits(c)...)
	} else {
		r.logDelete(r.lits(c)...)
	}
	r.discard(c)
}

// discard drops a clause, but not from the proof.
func (r *round) discard(c ref) {
	lits := r.lits(c)
	r.spend(1 + len(lits))
	r.flag(c, isGarbage)
	r.arena.garbage += headerWords + len(lits)
	for _, l := range lits {
		r.occurrences.lists[l].live--
		r.state(l).pending |= Eliminate
		if r.touched != nil {
			r.touched(l.Var())
		}
	}
}

// tidy closes the gaps if they are large. No ref survives that, but for the
// cursor of congruence closure.
func (r *round) tidy() {
	a := &r.arena
	if 3*a.garbage < len(a.words)+len(r.vars) {
		return
	}
	to, cursor := firstRef, firstRef
	for c := firstRef; c < r.end(); {
		r.spend(1)
		next := r.after(c)
		if !r.is(c, isGarbage) {
			to += ref(copy(a.words[to:], a.words[c:next]))
		}
		if c < r.congruence.cursor {
			cursor = to
		}
		c = next
	}
	a.words, a.garbage, r.congruence.cursor = a.words[:to], 0, cursor
	r.connectAll()
}
