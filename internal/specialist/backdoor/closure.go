package backdoor

import (
	"math/bits"

	"github.com/psat/psat/internal/specialist/flat"
)

// closure is the variables whose values follow from some inputs. A clause is local to a
// variable once all its others are known. A variable is known if its local clauses define
// it. It is also known if they are all the clauses of one of its literals, as in Plaisted
// and Greenbaum's encoding: that literal can stay false unless it is forced. And it is known if
// the known variables of a block decide it.
type closure struct {
	*definer
	known []bool
	// order are the known variables, each after those that it follows from.
	order []flat.Var
	// states are by clause.
	states []clauseState
	// local counts each literal's local clauses.
	local []uint32
	// covered is by variable, and sums the shares of all assignments under which its local clauses force it.
	covered []uint64
	pending []flat.Var
	queued  []bool
	scratch []flat.Clause
	// seats are, by variable, its places in blocks. Those of touched may have become decided.
	seats   [][]seat
	touched []*blockState
	// decidedIn is, by known variable, the block that it follows from, or nil.
	decidedIn []*blockState
}

type seat struct {
	*blockState
	member members
}

type blockState struct {
	*block
	known members
	// given are the members that decided it, while those that they decided are known.
	given members
}

type clauseState struct {
	// unknown counts its unknown variables, and last is the XOR of their literals.
	unknown uint32
	last    flat.Lit
	// share is that of all assignments under which it forces its last literal, or 0 if it is true.
	share uint32
}

// whole is the share of all assignments.
const (
	wholeBits = 30
	whole     = 1 << wholeBits
)

func newClosure(d *definer, blocks []*block) *closure {
	c := &closure{
		definer: d, known: make([]bool, d.Vars()), states: make([]clauseState, d.Len()),
		local: make([]uint32, d.End()), covered: make([]uint64, d.Vars()), queued: make([]bool, d.Vars()),
		seats: make([][]seat, d.Vars()), decidedIn: make([]*blockState, d.Vars()),
	}
	for _, b := range blocks {
		state := &blockState{block: b}
		for i, v := range b.vars {
			c.seats[v] = append(c.seats[v], seat{state, 1 << i})
		}
	}
	for clause, length := range d.length {
		if length == 0 {
			continue
		}
		d.spend(int(length))
		c.states[clause] = clauseState{unknown: length, share: whole >> min(length-1, wholeBits)}
		for l := range d.others(flat.Clause(clause), d.Vars()) {
			c.states[clause].last ^= l
		}
	}
	for _, v := range d.vars {
		c.enqueue(v)
	}
	c.settle()
	return c
}

// add makes each input known in turn, and all that follow.
func (c *closure) add(inputs ...flat.Var) {
	for _, v := range inputs {
		if !c.known[v] {
			c.learn(v)
			c.settle()
		}
	}
}

func (c *closure) complete() bool { return len(c.order) == len(c.vars) }

// settle turns to the blocks only when no single variable follows.
func (c *closure) settle() {
	c.settleVariables()
	for i := 0; i < len(c.touched); i++ {
		b := c.touched[i]
		if b.known == b.all() || !b.decidedBy(b.known, c.spend) {
			continue
		}
		given := b.fewest(b.known, c.spend)
		if bits.OnesCount16(uint16(given)) > maxGiven {
			continue
		}
		b.given = given
		for _, v := range b.vars {
			if !c.known[v] {
				c.learn(v)
				c.decidedIn[v] = b
			}
		}
		c.settleVariables()
	}
	c.touched = c.touched[:0]
}

func (c *closure) settleVariables() {
	for i := 0; i < len(c.pending); i++ {
		v := c.pending[i]
		c.queued[v] = false
		if !c.known[v] && c.follows(v) {
			c.learn(v)
		}
	}
	c.pending = c.pending[:0]
}

func (c *closure) enqueue(v flat.Var) {
	if !c.queued[v] {
		c.queued[v], c.pending = true, append(c.pending, v)
	}
}

func (c *closure) follows(v flat.Var) bool {
	yes, no := v.Positive(), v.Positive().Not()
	if c.local[yes] == c.count[yes] || c.local[no] == c.count[no] {
		return true
	} else if c.covered[v] < whole {
		return false
	}
	c.spend(2 + len(c.Touching(v))/2)
	c.scratch = c.scratch[:0]
	for _, clause := range c.Touching(v) {
		if c.states[clause].unknown == 1 {
			c.scratch = append(c.scratch, clause)
		}
	}
	return c.defines(v, c.scratch)
}

func (c *closure) learn(v flat.Var) {
	c.known[v], c.decidedIn[v], c.order = true, nil, append(c.order, v)
	for _, s := range c.seats[v] {
		s.known |= s.member
		c.touched = append(c.touched, s.blockState)
	}
	for _, l := range [...]flat.Lit{v.Positive(), v.Positive().Not()} {
		c.spend(2 + len(c.Holding(l)))
		for _, clause := range c.Holding(l) {
			s := &c.states[clause]
			if s.share == 0 {
				continue
			}
			s.unknown--
			s.last ^= l
			if s.unknown == 1 {
				c.local[s.last]++
				c.covered[s.last.Var()] += uint64(s.share)
				c.enqueue(s.last.Var())
			}
		}
	}
}

// undo forgets all but the first so many variables.
func (c *closure) undo(length int) {
	for ; len(c.order) > length; c.order = c.order[:len(c.order)-1] {
		v := c.order[len(c.order)-1]
		c.known[v] = false
		for _, s := range c.seats[v] {
			s.known &^= s.member
		}
		for _, l := range [...]flat.Lit{v.Positive(), v.Positive().Not()} {
			c.spend(2 + len(c.Holding(l)))
			for _, clause := range c.Holding(l) {
				s := &c.states[clause]
				if s.share == 0 {
					continue
				} else if s.unknown == 1 {
					c.local[s.last]--
					c.covered[s.last.Var()] -= uint64(s.share)
				}
				s.unknown++
				s.last ^= l
			}
		}
	}
}
