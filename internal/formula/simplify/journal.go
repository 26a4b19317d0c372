package simplify

import (
	"iter"
	"math"
	"slices"

	"github.com/psat/psat/cnf"
)

// Journal lets a team's formula grow between searches. A member's formula is its
// generation and the clauses that were added since. When a new clause or an
// assumption uses a variable that was taken out, the clauses that were set aside
// with it are added again. See Fazekas, Biere and Scholl, "Incremental
// Inprocessing in SAT Solving", SAT 2019.
//
// Factoring numbers its variables from far above the caller's. Should the caller get
// there, the team is of no more use; see Clashes.
//
// Its methods may be called only while no member is at work.
type Journal struct {
	clauses []cnf.Lit // for each: length, literals
	start   int       // the position of clauses[0]; all before is in the latest generation
	vars    cnf.Var
	// beyond is the last variable that the caller may use.
	beyond cnf.Var
	frozen map[cnf.Var]bool
	// aside holds the runs of the extension's blocks that each variable is witness of.
	aside  map[cnf.Var][][]cnf.Lit
	latest *link
	queue  []cnf.Var // scratch for restore
}

// The caller has room for so many variables, and for so many times those that it starts with.
const (
	leastRoom  = 1 << 23
	roomFactor = 8
)

// NewGrowingTeam is NewTeam for a formula that grows.
func NewGrowingTeam(f *cnf.Formula, size int, disabled Techniques) ([]*Member, *Journal) {
	team, beyond := NewTeam(f, size, disabled), cnf.MaxVar
	if disabled&Factor == 0 {
		beyond = max(leastRoom, roomFactor*min(f.Vars(), cnf.MaxVar/roomFactor))
	}
	j := &Journal{vars: f.Vars(), beyond: beyond, frozen: map[cnf.Var]bool{}, aside: map[cnf.Var][][]cnf.Lit{}, latest: team[0].at}
	for _, m := range team {
		m.journal = j
	}
	return team, j
}

// Clashes reports whether the caller has used a number that factoring may give out.
// No member may work after that.
func (j *Journal) Clashes() bool { return j.vars > j.beyond }

// Declare makes models cover the variables up to v.
func (j *Journal) Declare(v cnf.Var) { j.vars = max(j.vars, v) }

// Add appends a clause of valid literals.
func (j *Journal) Add(clause []cnf.Lit) {
	for _, l := range clause {
		j.Declare(l.Var())
		j.restore(l.Var())
	}
	j.append(clause)
}

// Freeze brings a variable back if need be, and keeps it in the formula for good.
func (j *Journal) Freeze(v cnf.Var) {
	if !j.frozen[v] {
		j.frozen[v] = true
		j.Declare(v)
		j.restore(v)
	}
}

// Bytes returns the memory that the added clauses take.
func (j *Journal) Bytes() int64 { return 4 * int64(cap(j.clauses)) }

func (j *Journal) append(clause []cnf.Lit) {
	j.clauses = append(append(j.clauses, cnf.Lit(len(clause))), clause...)
}

func (j *Journal) end() int { return j.start + len(j.clauses) }

// restore also brings back the variables of the clauses that come back.
func (j *Journal) restore(v cnf.Var) {
	if j.aside[v] == nil {
		return
	}
	for j.queue = append(j.queue, v); len(j.queue) > 0; {
		v, j.queue = j.queue[len(j.queue)-1], j.queue[:len(j.queue)-1]
		for _, run := range j.aside[v] {
			for clause := range clausesOf(run) {
				j.append(clause)
				for _, l := range clause[1:] {
					j.queue = append(j.queue, l.Var())
				}
				clause[0] = withdrawn
			}
		}
		delete(j.aside, v)
	}
}

// Settle takes note of the generations that a search has made. A member may sleep
// through many of them, so the outdated ones keep only what it needs to follow.
func (j *Journal) Settle() {
	for next := j.latest.next.Load(); next != nil; next = next.next.Load() {
		j.latest.Generation = &Generation{Units: j.latest.Units, Merges: j.latest.Merges}
		j.latest, next.time = next, math.MinInt64
		for v, run := range next.extension.runs() {
			j.aside[v] = append(j.aside[v], run)
		}
		j.clauses, j.start = slices.Clone(j.clauses[next.includes-j.start:]), next.includes
	}
}

// Grows reports whether the team has a Journal.
func (m *Member) Grows() bool { return m.journal != nil }

// Frozen returns the variables that must stay.
func (m *Member) Frozen() map[cnf.Var]bool {
	if m.journal == nil {
		return nil
	}
	return m.journal.frozen
}

// Beyond returns the number after which factoring is to start, or 0 for the formula's last.
func (m *Member) Beyond() cnf.Var {
	if m.journal == nil {
		return 0
	}
	return m.journal.beyond
}

// Vars returns the highest variable that has been added.
func (m *Member) Vars() cnf.Var {
	if m.journal == nil {
		return 0
	}
	return m.journal.vars
}

// HasUnread reports whether Unread would yield a clause.
func (m *Member) HasUnread() bool { return m.journal != nil && m.read < m.journal.end() }

// Unread yields, once, the clauses that were added to the formula from Open. The
// member must not be behind a generation that the Journal has settled.
func (m *Member) Unread() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		for m.HasUnread() {
			record := m.journal.clauses[m.read-m.journal.start:]
			m.read += 1 + int(record[0])
			if !yield(record[1 : 1+record[0]]) {
				return
			}
		}
	}
}

// Whole returns the member's generation with every clause that was added since.
func (m *Member) Whole() *Generation {
	g, j := m.Current(), m.journal
	if j == nil || m.at.includes == j.end() {
		return g
	}
	whole := &Generation{
		Formula: new(cnf.Formula), extension: g.extension, bound: g.bound,
		pending: slices.Clone(g.pending), names: g.names,
	}
	for _, clause := range g.Formula.Clauses() {
		mustAdd(whole.Formula, clause)
	}
	for rest := j.clauses[m.at.includes-j.start:]; len(rest) > 0; rest = rest[1+rest[0]:] {
		clause := rest[1 : 1+rest[0]]
		mustAdd(whole.Formula, clause)
		for _, l := range clause {
			if i, found := slices.BinarySearch(g.names, l.Var()); found {
				whole.pending[i] = All
			}
		}
	}
	return whole
}
