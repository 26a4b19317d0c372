package backdoor

import (
	"math/bits"
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

// A minimized encoding of a function with several outputs, such as an S-box, defines none of
// them alone: its clauses mix them. Such a block is found as a few variables that hold many clauses,
// which leave them few assignments. Any of its variables that tell those apart decide the rest.

const (
	// A block has at most blockVars variables, of which at most maxGiven decide the others.
	blockVars = 16
	maxGiven  = 10
	// It has at least so many clauses for each variable, and grows from one of at least leastSeed literals.
	leastDensity = 2
	leastSeed    = 4
	// So many clauses over the same variables are an XOR, from which no block grows.
	xorSiblings = 4
	// The search for blocks ends after so many ticks for each literal.
	blockTicks = 8
	// It is not made in formulas of more literals than this.
	maxBlockLiterals = 1 << 18
)

// members is a set of a block's variables, or those that are true in a row.
type members uint16

// extract packs the bits that are in a set.
func (m members) extract(set members) (packed uint) {
	for i := blockVars - 1; i >= 0; i-- {
		if set>>i&1 != 0 {
			packed = 2*packed + uint(m>>i&1)
		}
	}
	return packed
}

type block struct {
	vars    []flat.Var
	clauses []flat.Clause // sorted
	// rows are the assignments that meet them.
	rows []members
	// deciding remembers the answers of decidedBy.
	deciding map[members]bool
}

func (b *block) all() members { return members(1<<len(b.vars) - 1) }

// decidedBy reports whether no two rows agree on the given variables.
func (b *block) decidedBy(given members, spend func(int)) bool {
	if 1<<bits.OnesCount16(uint16(given)) < len(b.rows) {
		return false
	}
	spend(2)
	decides, asked := b.deciding[given]
	if !asked {
		spend(2 * len(b.rows))
		seen := make([]members, len(b.rows))
		for i, row := range b.rows {
			seen[i] = row & given
		}
		slices.Sort(seen)
		decides = len(slices.Compact(seen)) == len(b.rows)
		b.deciding[given] = decides
	}
	return decides
}

// fewest returns a minimal subset of some variables that decide the block.
func (b *block) fewest(given members, spend func(int)) members {
	for i := range b.vars {
		if without := given &^ (1 << i); without != given && b.decidedBy(without, spend) {
			given = without
		}
	}
	return given
}

// grower grows a set of variables, always by the one that takes in most clauses.
type grower struct {
	*residual
	siblings []uint8
	// By clause: whether it has been inside a set, and how many of its variables are in this one.
	tried  []bool
	inside []uint32
	// gain is by variable, and counts the clauses of which it alone is outside.
	gain     []uint32
	frontier []flat.Var
	vars     []flat.Var
}

func (r *residual) findBlocks() (blocks []*block) {
	if r.Literals() > maxBlockLiterals {
		return nil
	}
	g := &grower{residual: r, siblings: r.Siblings(r.spend), tried: make([]bool, r.Len()), inside: make([]uint32, r.Len()), gain: make([]uint32, r.Vars())}
	deadline := r.spent + blockTicks*r.Literals()
	for length := uint32(blockVars); length >= leastSeed; length-- {
		r.spend(int(r.Len()) / 8)
		for c := range r.Len() {
			if r.length[c] != length || g.tried[c] || !g.counts(c) || r.spent > deadline {
				continue
			}
			if b := g.blockOf(g.grow(c)); b != nil {
				blocks = append(blocks, b)
				deadline += blockTicks * len(b.clauses) * len(b.vars)
			}
		}
	}
	return blocks
}

func (g *grower) counts(c flat.Clause) bool { return g.length[c] > 2 && g.siblings[c] < xorSiblings }

// grow returns the densest set that it has met on the way from a clause's variables.
func (g *grower) grow(seed flat.Clause) []flat.Var {
	clauses := 0
	for l := range g.others(seed, g.Vars()) {
		clauses += g.take(l.Var())
	}
	best, most := len(g.vars), clauses
	for len(g.vars) < blockVars {
		g.frontier = slices.DeleteFunc(g.frontier, func(v flat.Var) bool { return g.gain[v] == 0 })
		if len(g.frontier) == 0 {
			break
		}
		clauses += g.take(slices.MaxFunc(g.frontier, func(a, b flat.Var) int { return int(g.gain[a]) - int(g.gain[b]) }))
		if clauses*best > most*len(g.vars) {
			best, most = len(g.vars), clauses
		}
	}
	vars := slices.Clone(g.vars[:best])
	for _, v := range g.vars {
		for _, c := range g.Touching(v) {
			g.inside[c] = 0
		}
	}
	for _, v := range g.frontier {
		g.gain[v] = 0
	}
	g.vars, g.frontier = g.vars[:0], g.frontier[:0]
	return vars
}

// take adds a variable to the set, and returns how many clauses that takes in.
func (g *grower) take(v flat.Var) (clauses int) {
	g.spend(4 + len(g.frontier)/4 + len(g.Touching(v)))
	clauses, g.gain[v], g.vars = int(g.gain[v]), 0, append(g.vars, v)
	for _, c := range g.Touching(v) {
		g.inside[c]++
		if !g.counts(c) || g.inside[c]+1 != g.length[c] {
			continue
		}
		g.spend(int(g.length[c]))
		for l := range g.others(c, v) {
			if u := l.Var(); !slices.Contains(g.vars, u) {
				if g.gain[u] == 0 {
					g.frontier = append(g.frontier, u)
				}
				g.gain[u]++
			}
		}
	}
	return clauses
}

// blockOf returns nil if the variables are no block.
func (g *grower) blockOf(vars []flat.Var) *block {
	b := &block{vars: vars, deciding: map[members]bool{}}
	var masks []maskClause
	for i, v := range vars {
		g.spend(len(g.Touching(v)))
		for _, c := range g.Touching(v) {
			if mask, within := g.within(c, vars[:i+1]); within {
				g.tried[c], b.clauses, masks = true, append(b.clauses, c), append(masks, mask)
			}
		}
	}
	slices.Sort(b.clauses)
	if len(masks) < leastDensity*len(vars) || !g.listRows(b, masks, 0, 0) {
		return nil
	}
	return b
}

// within returns an open clause over the places of some variables, if it has no others.
func (g *grower) within(c flat.Clause, vars []flat.Var) (mask maskClause, ok bool) {
	if g.length[c] == 0 || int(g.length[c]) > len(vars) {
		return mask, false
	}
	for l := range g.others(c, g.Vars()) {
		switch place := slices.Index(vars, l.Var()); {
		case place < 0:
			return mask, false
		case l.Negative():
			mask.negative |= 1 << place
		default:
			mask.positive |= 1 << place
		}
	}
	return mask, true
}

// listRows extends an assignment to the first variables. The clauses are those that these
// do not settle, in the order of their last variables. It reports false if the rows are too many.
func (g *grower) listRows(b *block, clauses []maskClause, assigned int, row members) bool {
	const leastDecided = 2
	due := 0
	for ; due < len(clauses) && (clauses[due].positive|clauses[due].negative)>>assigned == 0; due++ {
		if clauses[due].positive&uint64(row)|clauses[due].negative&^uint64(row) == 0 {
			g.spend(1 + due/8)
			return true
		}
	}
	g.spend(1 + due/8)
	if assigned == len(b.vars) {
		b.rows = append(b.rows, row)
		return len(b.rows) <= 1<<min(maxGiven, len(b.vars)-leastDecided)
	}
	return g.listRows(b, clauses[due:], assigned+1, row) && g.listRows(b, clauses[due:], assigned+1, row|1<<assigned)
}
