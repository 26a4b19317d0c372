package cnf

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// A line such as "x1 -2 3 0" is CryptoMiniSat's way to say that an odd number of the
// literals are true. It becomes clauses, after all others. A long one is first cut into
// pieces, which helper variables link.

// maxPiece is the most literals of a piece.
const maxPiece = 5

// xors are the "x" lines of an input.
type xors struct {
	open  bool // the literals since the last 0 belong to one
	lines Formula
}

// helper is a variable that is true if an odd number of the summands are.
type helper struct {
	variable Lit
	summands [maxPiece - 1]Lit
}

// OwnVars returns the highest variable of the file that the formula was read from. Those
// above it, up to Vars, are helpers for long "x" lines. Without any, it is Vars.
func (f *Formula) OwnVars() Var {
	if n := len(f.helpers); n > 0 && f.helpers[n-1].variable.Var() == f.vars {
		return f.vars - Var(n)
	}
	return f.vars
}

// Complete gives the helper variables the values that follow from the file's own.
func (f *Formula) Complete(m *Model) {
	for _, h := range f.helpers {
		value := -h.variable
		for _, l := range h.summands {
			if m.Holds(l) {
				value = -value
			}
		}
		m.Set(value)
	}
}

func startsXOR(word []byte) bool {
	return word[0]|0x20 == 'x' && strings.Trim(string(word[1:]), "+-0123456789") == ""
}

func (p *parser) startXOR(word []byte) error {
	switch {
	case p.header.incremental:
		return errors.New(`an incremental formula cannot have "x" lines`)
	case len(p.clause) > 0 || p.xors.open:
		return errors.New(`an "x" line starts before the last clause has ended in 0`)
	}
	p.xors.open = true
	if len(word) == 1 {
		return nil
	}
	return p.number(word[1:])
}

// expandXORs comes once the formula has all its variables.
func (p *parser) expandXORs() error {
	f := p.formula
	for _, lits := range p.xors.lines.Clauses() {
		lits = cancelPairs(lits)
		for len(lits) > maxPiece {
			if f.vars == MaxVar {
				return fmt.Errorf(`the "x" lines need helper variables beyond the limit of %d`, MaxVar)
			}
			f.vars++
			h := helper{Lit(f.vars), [maxPiece - 1]Lit(lits)}
			f.helpers, lits = append(f.helpers, h), lits[maxPiece-2:]
			lits[0] = h.variable
			if err := p.pushXOR(append(h.summands[:], -h.variable)); err != nil {
				return err
			}
		}
		if err := p.pushXOR(lits); err != nil {
			return err
		}
	}
	return nil
}

// cancelPairs returns an XOR with the same meaning in which no variable repeats, or if it
// always holds, one that has a variable with both signs.
func cancelPairs(lits []Lit) []Lit {
	slices.SortStableFunc(lits, func(a, b Lit) int { return int(a.Var() - b.Var()) })
	kept, flipped, last := lits[:0], false, Lit(0)
	for _, l := range lits {
		if n := len(kept); n > 0 && kept[n-1].Var() == l.Var() {
			kept, flipped, last = kept[:n-1], flipped != (kept[n-1] != l), l
		} else {
			kept = append(kept, l)
		}
	}
	if flipped && len(kept) == 0 {
		return []Lit{last, -last}
	} else if flipped {
		kept[0] = -kept[0]
	}
	return kept
}

// pushXOR forbids each way to make an even number of the literals true.
func (p *parser) pushXOR(lits []Lit) error {
	var clause [maxPiece]Lit
	for row := range uint(1) << len(lits) {
		for i, l := range lits {
			clause[i] = l * (1 - 2*Lit(row>>i&1))
		}
		if bits.OnesCount(row)%2 == 0 {
			p.formula.push(clause[:len(lits)])
		}
	}
	return p.charge()
}
