package simplify

import (
	"cmp"
	"math/bits"
	"slices"
)

// product is a scout's for one literal. Each row is a remainder: its clause with each factor.
type product struct {
	factors []lit
	rows    []productRow
	cells   []productCell
	matches []match
	votes   []vote // a hash table
}

type vote struct {
	factor lit
	count  uint32
}

type productRow struct {
	base ref   // the clause with the first factor
	last int32 // its latest cell, or -1
}

type productCell struct {
	clause   ref
	previous int32
}

// match is a clause that is a row's remainder with another literal.
type match struct {
	factor lit
	row    int32
	clause ref
}

func saving(factors, rows int) int { return factors*rows - factors - rows }

// saving is how many clauses fewer the sum has than the product.
func (p *product) saving() int { return saving(len(p.factors), len(p.rows)) }

// grow starts from one factor, and adds the one that keeps most rows for as long
// as that saves more. It looks for rows until the scout has spent so many ticks.
func (s *scout) grow(first lit, allowed int64) *product {
	p := &s.product
	p.factors, p.rows, p.cells, p.matches = append(p.factors[:0], first), p.rows[:0], p.cells[:0], p.matches[:0]
	s.spend(s.count(first))
	for c := range s.holding(first) {
		if s.size(c) <= s.tuning.FactorLength && s.ticks < allowed && s.findMatches(c, int32(len(p.rows))) {
			p.rows = append(p.rows, productRow{c, -1})
		}
	}
	all := p.rows
	live := make([]bool, len(all))
	for len(p.matches) > 0 {
		best, kept := s.bestFactor()
		if kept < 2 || saving(len(p.factors)+1, kept) <= p.saving() && len(p.factors) > 1 {
			break
		}
		p.factors, p.rows = append(p.factors, best), all[:kept]
		clear(live)
		for _, m := range p.matches {
			if m.factor == best {
				p.cells = append(p.cells, productCell{m.clause, all[m.row].last})
				all[m.row].last, live[m.row] = int32(len(p.cells)-1), true
			}
		}
		p.matches = slices.DeleteFunc(p.matches, func(m match) bool { return m.factor == best || !live[m.row] })
	}
	p.rows = all[:0]
	for i, row := range all {
		if live[i] {
			p.rows = append(p.rows, row)
		}
	}
	return p
}

// findMatches notes the clauses that differ from the base in the first factor
// alone, and reports whether there are any. A base that is there twice has none.
func (s *scout) findMatches(base ref, row int32) bool {
	p := &s.product
	first, start, rarest := p.factors[0], len(p.matches), noLit
	var signature signature
	for _, l := range s.lits(base) {
		if l != first {
			s.marks.set(l)
			signature |= bit(l.Var())
			if rarest == noLit || s.count(l) < s.count(rarest) {
				rarest = l
			}
		}
	}
	s.spend(1 + s.count(rarest)/2)
	for c := range s.holding(rarest) {
		if c == base || s.size(c) != s.size(base) || !signature.within(s.signature(c)) {
			continue
		}
		if other := s.onlyUnmarked(c); other == first && c < base {
			p.matches = p.matches[:start]
			break
		} else if other != noLit && other.Var() != first.Var() {
			p.matches = append(p.matches, match{other, row, c})
		}
	}
	s.marks.unsetAll(s.lits(base))
	found := p.matches[start:]
	slices.SortStableFunc(found, func(a, b match) int { return cmp.Compare(a.factor, b.factor) })
	p.matches = p.matches[:start+len(slices.CompactFunc(found, func(a, b match) bool { return a.factor == b.factor }))]
	return len(p.matches) > start
}

// onlyUnmarked returns the clause's one literal without a mark, or noLit.
func (s *scout) onlyUnmarked(c ref) lit {
	found := noLit
	for _, l := range s.lits(c) {
		if !s.marks.has(l) && found != noLit {
			return noLit
		} else if !s.marks.has(l) {
			found = l
		}
	}
	return found
}

// bestFactor returns the literal with most matches. Of those it takes the nearest
// in number to the first factor, since encoders number a group together.
func (s *scout) bestFactor() (best lit, rows int) {
	p := &s.product
	s.spend(1 + len(p.matches))
	p.votes = append(p.votes[:0], make([]vote, 2<<bits.Len(uint(len(p.matches))))...)
	distance := func(l lit) lit { return max(l, p.factors[0]) - min(l, p.factors[0]) }
	for _, m := range p.matches {
		if n := p.voteFor(m.factor); n > rows || n == rows && distance(m.factor) < distance(best) {
			best, rows = m.factor, n
		}
	}
	return best, rows
}

// voteFor returns the literal's votes so far.
func (p *product) voteFor(l lit) int {
	for i := int(uint64(l) * 0x9e3779b97f4a7c15 >> 33); ; i++ {
		if v := &p.votes[i&(len(p.votes)-1)]; v.count == 0 || v.factor == l {
			*v = vote{l, v.count + 1}
			return int(v.count)
		}
	}
}
