package simplify

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/psat/psat/cnf"
)

// Member is one worker's place in a team that has a formula in common. The first
// member leads: it breaks off its search now and then to make a generation, while
// the others go on. Each then moves to it in its own time, and none ever waits.
type Member struct {
	// Disabled are the techniques that the team does without.
	Disabled Techniques
	// Log, if set, is told of each generation that this member makes.
	Log func(*Generation)
	// Haste, if above 1, is how many times as often it makes one. It is for tests.
	Haste float64

	journal *Journal // if the formula grows
	read    int      // the position in it
	at      *link
	adopted atomic.Int64 // the number of the oldest generation that it may need
	// Only the leader knows the others, and what is left to delete from the proof.
	team     []*Member
	retiring []retirement
	holds    atomic.Int32
}

type link struct {
	*Generation
	number   int64
	time     int64 // on the leader's clock
	includes int   // the journal up to this position
	next     atomic.Pointer[link]
}

type retirement struct {
	number  int64
	clauses *cnf.Formula
}

// NewTeam returns the members of a team on a formula.
func NewTeam(f *cnf.Formula, size int, disabled Techniques) []*Member {
	return First(f).Team(size, disabled)
}

// Team returns the members of a team that starts from this generation.
func (g *Generation) Team(size int, disabled Techniques) []*Member {
	first, team := &link{Generation: g}, make([]*Member, size)
	for i := range team {
		team[i] = &Member{at: first, Disabled: disabled}
	}
	team[0].team = team
	return team
}

// Leads reports whether this member makes the generations.
func (m *Member) Leads() bool { return m.team != nil }

// Current returns the generation that the member has moved to.
func (m *Member) Current() *Generation { return m.at.Generation }

// Open returns the current generation's formula, for the member to load.
func (m *Member) Open() *cnf.Formula {
	m.read = m.at.includes
	return m.at.Formula
}

// Join is Open for a member that starts late, and so has nothing to take along.
func (m *Member) Join() *cnf.Formula {
	for m.Behind(math.MinInt64) {
		m.Advance()
	}
	return m.Open()
}

// Extend turns a model of the member's formula into one of the input, and uses it up.
func (m *Member) Extend(model *cnf.Model) *cnf.Model {
	if m.Grows() {
		return m.at.extension.Apply(model, m.journal.vars)
	}
	return m.at.Extend(model)
}

// Publish offers the generation that the leader has made of Whole. Its steps must
// have reached the proof.
func (m *Member) Publish(g *Generation, time int64) {
	next := &link{Generation: g, number: m.at.number + 1, time: time}
	if m.Grows() {
		next.includes = m.journal.end()
	} else if g.Retired != nil {
		m.retiring = append(m.retiring, retirement{next.number, g.Retired})
		g.Retired = nil
	}
	m.at.next.Store(next)
	if m.Log != nil {
		m.Log(g)
	}
}

// Behind reports whether a later generation was published by the given time, or
// by this member.
func (m *Member) Behind(time int64) bool {
	next := m.at.next.Load()
	return next != nil && (next.time <= time || m.Leads())
}

// Advance moves to the next generation, which Behind has announced.
func (m *Member) Advance() *Generation {
	m.at = m.at.next.Load()
	return m.at.Generation
}

// Adopted says that every step which leans on an earlier generation has reached
// the proof.
func (m *Member) Adopted() { m.adopted.Store(m.at.number) }

// Leave says that the member will add nothing more to the proof.
func (m *Member) Leave() {
	m.at = nil
	m.adopted.Store(math.MaxInt64)
}

// HoldRetired keeps the leader from deleting any clause from the proof until release is
// first called. Any goroutine may do that.
func (m *Member) HoldRetired() (release func()) {
	m.holds.Add(1)
	return sync.OnceFunc(func() { m.holds.Add(-1) })
}

// DeleteRetired lets the leader delete the clauses that no member needs any more.
func (m *Member) DeleteRetired(proof Proof) {
	for ; len(m.retiring) > 0 && m.holds.Load() == 0; m.retiring = m.retiring[1:] {
		for _, other := range m.team {
			if other.adopted.Load() < m.retiring[0].number {
				return
			}
		}
		for _, clause := range m.retiring[0].clauses.Clauses() {
			proof.Delete(clause)
		}
		m.retiring[0].clauses = nil
	}
}
