package explain

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"strconv"

	"github.com/psat/psat/cnf"
)

// Clause is a clause of the input, or one that resolution has derived.
type Clause struct {
	// Lits are sorted by variable, and none is repeated.
	Lits []cnf.Lit
	// Input is its number in the file, and Learnt among the learnt clauses, from 1; or else 0.
	Input, Learnt int
	// Parents resolve to it, on the literal Pivot of the first. They are nil if they were not kept.
	Parents [2]*Clause
	Pivot   cnf.Lit
}

// Name returns C1, C2 and so on for the input, L1 and so on for learnt clauses, or "".
func (c *Clause) Name() string {
	switch {
	case c.Input > 0:
		return "C" + strconv.Itoa(c.Input)
	case c.Learnt > 0:
		return "L" + strconv.Itoa(c.Learnt)
	}
	return ""
}

func asSet(lits []cnf.Lit) []cnf.Lit {
	set := slices.Clone(lits)
	slices.SortFunc(set, func(a, b cnf.Lit) int { return cmp.Or(cmp.Compare(a.Var(), b.Var()), cmp.Compare(a, b)) })
	return slices.Compact(set)
}

func keyOf(set []cnf.Lit) string {
	key := make([]byte, 0, 4*len(set))
	for _, l := range set {
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	return string(key)
}

// catalogue finds clauses by their literals, since a worker does not number them.
type catalogue struct {
	seed  maphash.Seed
	input []inputClause // by hash, then number
	// met are the input's clauses that have come up, and held the learnt ones.
	met    map[string]*Clause
	held   map[string][]*Clause
	learnt int
}

type inputClause struct {
	hash   uint64
	number int
	lits   []cnf.Lit
}

func newCatalogue(f *cnf.Formula) *catalogue {
	c := &catalogue{seed: maphash.MakeSeed(), input: make([]inputClause, 0, f.Len()), met: map[string]*Clause{}, held: map[string][]*Clause{}}
	for i, lits := range f.Clauses() {
		c.input = append(c.input, inputClause{maphash.String(c.seed, keyOf(asSet(lits))), i + 1, lits})
	}
	slices.SortFunc(c.input, func(a, b inputClause) int { return cmp.Or(cmp.Compare(a.hash, b.hash), a.number-b.number) })
	return c
}

// find returns nil if there is no such clause.
func (c *catalogue) find(lits []cnf.Lit) *Clause {
	set := asSet(lits)
	key := keyOf(set)
	if clause := c.met[key]; clause != nil {
		return clause
	} else if twins := c.held[key]; len(twins) > 0 {
		return twins[len(twins)-1]
	}
	hash := maphash.String(c.seed, key)
	i, _ := slices.BinarySearchFunc(c.input, hash, func(in inputClause, hash uint64) int { return cmp.Compare(in.hash, hash) })
	for ; i < len(c.input) && c.input[i].hash == hash; i++ {
		if slices.Equal(asSet(c.input[i].lits), set) {
			c.met[key] = &Clause{Lits: set, Input: c.input[i].number}
			return c.met[key]
		}
	}
	return nil
}

// learn numbers a clause that was just derived.
func (c *catalogue) learn(clause *Clause) {
	c.learnt++
	clause.Learnt = c.learnt
	key := keyOf(clause.Lits)
	c.held[key] = append(c.held[key], clause)
}

// forget returns nil if no such clause is held.
func (c *catalogue) forget(lits []cnf.Lit) *Clause {
	key := keyOf(asSet(lits))
	twins := c.held[key]
	if len(twins) == 0 {
		return nil
	}
	c.held[key] = twins[1:]
	if len(twins) == 1 {
		delete(c.held, key)
	}
	return twins[0]
}
