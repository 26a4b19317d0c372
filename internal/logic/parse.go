package logic

import (
	"fmt"

	"github.com/psat/psat/internal/sys/mem"
)

const (
	// MaxDepth is the deepest nesting of parentheses.
	MaxDepth = 10_000
	// MaxText is the most bytes in a formula, which keeps two of them and their
	// gates within cnf.MaxVar.
	MaxText = 1 << 28
)

type parser struct {
	scanner
	store *Store
	depth int
	// stack holds the operands of the chains that are open.
	stack []Formula
	// previous is the token before the present one, or endOfText at the start.
	previous token
}

// Parse reads a formula. The operators, from the tightest, are ¬ ∧ ⊕ ∨ → ↔. A fault in
// the text is a *SyntaxError.
func (s *Store) Parse(text string) (_ Formula, err error) {
	defer mem.Catch(&err, ErrMemory)
	if len(text) > MaxText {
		return False, fmt.Errorf("the formula is longer than %d bytes", MaxText)
	}
	p := &parser{scanner: scanner{text: text, token: token{kind: endOfText}}, store: s}
	p.next()
	f, err := p.chain(iffSign)
	switch {
	case err != nil:
		return False, err
	case p.token.kind == closing:
		return False, p.errorAt(p.token.start, `this ")" closes nothing`)
	case p.token.kind != endOfText:
		return False, p.unexpected("an operator")
	}
	return f, nil
}

func (p *parser) next() {
	p.previous = p.token
	p.advance()
}

func (p *parser) unexpected(want string) error {
	found := fmt.Sprintf("%.40q", p.word())
	switch {
	case p.token.kind == endOfText && p.previous.kind == endOfText:
		return p.errorAt(0, "the formula is empty")
	case p.token.kind == endOfText:
		found = "the end"
	case p.word() == "-":
		found += `: negation is "!", and implication "->"`
	case p.word() == "=":
		found += `: equivalence is "<->"`
	}
	return p.errorAt(p.token.start, fmt.Sprintf("expected %s, found %s", want, found))
}

// chain reads operands with this operator between them, or just one.
func (p *parser) chain(op kind) (Formula, error) {
	if op == notSign {
		return p.operand()
	}
	base := len(p.stack)
	for {
		f, err := p.chain(op + 1)
		if err != nil {
			return False, err
		}
		p.stack = append(p.stack, f)
		if p.token.kind == op {
			p.next()
		} else if sideBySide := p.previous.kind == closing && p.token.kind == opening; op != andSign || !sideBySide {
			break
		}
	}
	operands := p.stack[base:]
	p.stack = p.stack[:base]
	if len(operands) == 1 {
		return operands[0], nil
	}
	return joiners[op](p.store, operands...), nil
}

var joiners = [...]func(*Store, ...Formula) Formula{
	iffSign: (*Store).iff, impliesSign: (*Store).implies, orSign: (*Store).or, xorSign: (*Store).Xor, andSign: (*Store).And,
}

func (p *parser) operand() (f Formula, err error) {
	// An operand comes with at most two nodes, their values, and places in two lists, all of which grow.
	const bytesPerOperand = 80
	p.store.charge(bytesPerOperand)
	sign := True
	for ; p.token.kind == notSign; p.next() {
		sign = sign.Not()
	}
	switch p.token.kind {
	case name:
		f = p.store.variable(p.word())
	case trueSign:
		f = True
	case falseSign:
		f = False
	case opening:
		if f, err = p.group(); err != nil {
			return False, err
		}
	default:
		return False, p.unexpected(`a variable, a constant or "("`)
	}
	p.next()
	return f.signed(sign), nil
}

// group reads from an opening parenthesis up to the closing one.
func (p *parser) group() (Formula, error) {
	start := p.token.start
	p.depth++
	if p.depth > MaxDepth {
		return False, p.errorAt(start, fmt.Sprintf("parentheses are nested more than %d deep; a chain of one operator needs none", MaxDepth))
	}
	p.next()
	f, err := p.chain(iffSign)
	p.depth--
	switch {
	case err != nil:
		return False, err
	case p.token.kind == endOfText:
		return False, p.errorAt(start, `this "(" is never closed`)
	case p.token.kind != closing:
		return False, p.unexpected(`an operator or ")"`)
	}
	return f, nil
}
