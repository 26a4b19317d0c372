package logic

import (
	"bufio"
	"fmt"
	"io"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// MaxLiterals is the size of the largest normal form.
const MaxLiterals = 1_000_000

// tooLarge refuses output that would be.
func tooLarge(what string) error {
	return fmt.Errorf("%s; psat logic tseitin writes clauses of linear size instead", what)
}

// Notation spells a formula.
type Notation struct{ not, and, or, truth, falsity string }

// Both notations are read back by Parse.
var (
	Symbols = Notation{"¬", " ∧ ", " ∨ ", "⊤", "⊥"}
	ASCII   = Notation{"!", " & ", " | ", "true", "false"}
)

// Normal is a formula in negation normal form: a literal, or a conjunction or
// disjunction of parts, which it may share with others.
type Normal struct {
	lit   cnf.Lit
	or    bool
	parts []*Normal
	size  int // in literals when written out, or just above MaxLiterals
}

// bytesPerNormal is a Normal's own, and bytesPerPart that of its place in another.
const bytesPerNormal, bytesPerPart = 48, 16

func (s *Store) leaf(l cnf.Lit) *Normal {
	s.charge(bytesPerNormal)
	return &Normal{lit: l, size: 1}
}

func (s *Store) combine(or bool, parts ...*Normal) *Normal {
	if len(parts) == 1 {
		return parts[0]
	}
	s.charge(bytesPerNormal + bytesPerPart*len(parts))
	n := &Normal{or: or, parts: parts}
	for _, part := range parts {
		n.size = min(n.size+part.size, MaxLiterals+1)
	}
	return n
}

// normalizer pushes negations down. An exclusive or needs its operands in both signs,
// so each is made only once.
type normalizer struct {
	store *Store
	made  []*Normal // by Formula
}

func (s *Store) normalize(f Formula) *Normal {
	s.charge(bytesPerPart * len(s.nodes))
	return (&normalizer{s, make([]*Normal, 2*len(s.nodes))}).of(f)
}

func (z *normalizer) of(f Formula) *Normal {
	if z.made[f] != nil {
		return z.made[f]
	}
	switch n := z.store.node(f); n.operator {
	case constant:
		z.made[f] = z.store.combine(f == False)
	case variable:
		z.made[f] = z.store.leaf(z.store.literal(f))
	case conjunction:
		var parts []*Normal
		for _, operand := range z.store.operandsOf(n) {
			parts = append(parts, z.of(operand.signed(f)))
		}
		z.made[f] = z.store.combine(f.negated(), parts...)
	case parity:
		z.made[f&^1], z.made[f|1] = z.parity(z.store.operandsOf(n))
	}
	return z.made[f]
}

// parity splits the operands in halves, which makes the size quadratic in their number.
func (z *normalizer) parity(operands []Formula) (odd, even *Normal) {
	if len(operands) == 1 {
		return z.of(operands[0]), z.of(operands[0].Not())
	}
	a, notA := z.parity(operands[:len(operands)/2])
	b, notB := z.parity(operands[len(operands)/2:])
	combine := z.store.combine
	return combine(false, combine(true, a, b), combine(true, notA, notB)), combine(false, combine(true, notA, b), combine(true, a, notB))
}

// NNF returns an equivalent formula of only ∧, ∨ and literals.
func (s *Store) NNF(f Formula) (_ *Normal, err error) {
	defer mem.Catch(&err, ErrMemory)
	n := s.normalize(f)
	if n.size > MaxLiterals {
		return nil, tooLarge(fmt.Sprintf("the NNF has more than %d literals", MaxLiterals))
	}
	return n, nil
}

// Write writes a normal form on one line.
func (s *Store) Write(w io.Writer, n *Normal, notation Notation) error {
	out := bufio.NewWriterSize(w, 1<<16)
	s.write(out, n, n.or, notation)
	out.WriteString("\n")
	return out.Flush()
}

// write is told whether n stands in a disjunction.
func (s *Store) write(out *bufio.Writer, n *Normal, inOr bool, notation Notation) {
	between, empty := notation.and, notation.truth
	if n.or {
		between, empty = notation.or, notation.falsity
	}
	switch {
	case n.lit < 0:
		out.WriteString(notation.not)
		fallthrough
	case n.lit > 0:
		out.WriteString(s.names[n.lit.Var()-1])
	case len(n.parts) == 0:
		out.WriteString(empty)
	case n.or != inOr:
		out.WriteString("(")
		s.write(out, n, n.or, notation)
		out.WriteString(")")
	default:
		for i, part := range n.parts {
			if i > 0 {
				out.WriteString(between)
			}
			s.write(out, part, n.or, notation)
		}
	}
}
