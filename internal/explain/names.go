package explain

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/psat/psat/cnf"
)

// Names holds what some variables are called. The others go by their numbers.
type Names map[cnf.Var]string

const (
	shownLiterals = 16 // of a clause or a trail
	negations     = "-¬!~"
)

// Parse reads literals by number or name, between commas or spaces.
func (n Names) Parse(list string) (lits []cnf.Lit, err error) {
	byName := make(map[string]cnf.Var, len(n))
	for v, name := range n {
		if other, taken := byName[name]; !taken || v < other {
			byName[name] = v
		}
	}
	for word := range strings.FieldsSeq(strings.ReplaceAll(list, ",", " ")) {
		name, sign := word, cnf.Lit(1)
		if first, size := utf8.DecodeRuneInString(word); byName[word] == 0 && strings.ContainsRune(negations, first) {
			name, sign = word[size:], -1
		}
		l := cnf.Lit(byName[name])
		if number, err := strconv.ParseUint(name, 10, 31); l == 0 && err == nil {
			l = cnf.Lit(number)
		}
		if !l.Valid() {
			return nil, fmt.Errorf("%q is neither a literal's number nor a name that the file gives", word)
		}
		lits = append(lits, sign*l)
	}
	return lits, nil
}

func (n Names) literal(l cnf.Lit) string {
	name, named := n[l.Var()]
	if !named {
		name = strconv.Itoa(int(l.Var()))
	} else if !utf8.ValidString(name) || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }) {
		name = strconv.Quote(name)
	}
	if l < 0 {
		return "¬" + name
	}
	return name
}

// List returns the literals between spaces.
func (n Names) List(lits []cnf.Lit) string { return strings.Join(n.literals(lits), " ") }

func (n Names) literals(lits []cnf.Lit) []string {
	words := make([]string, len(lits))
	for i, l := range lits {
		words[i] = n.literal(l)
	}
	return words
}

// clause writes a clause's literals, or nothing for nil.
func (n Names) clause(c *Clause) string {
	switch {
	case c == nil:
		return ""
	case len(c.Lits) == 0:
		return "⊥"
	case len(c.Lits) > shownLiterals:
		return fmt.Sprintf("(%s ∨ … %d more)", strings.Join(n.literals(c.Lits[:shownLiterals-1]), " ∨ "), len(c.Lits)-shownLiterals+1)
	}
	return "(" + strings.Join(n.literals(c.Lits), " ∨ ") + ")"
}

func (n Names) entry(e Entry) string {
	switch {
	case e.Decision:
		return "•" + n.literal(e.Lit)
	case e.Early:
		return fmt.Sprintf("%s@%d", n.literal(e.Lit), e.Level)
	}
	return n.literal(e.Lit)
}

func (n Names) trail(step Step) (words []string) {
	skipped := max(len(step.Trail)-shownLiterals, 0)
	if hidden := step.Hidden + skipped; hidden > 0 {
		words = append(words, fmt.Sprintf("[%d more]", hidden))
	}
	for _, e := range step.Trail[skipped:] {
		words = append(words, n.entry(e))
	}
	return words
}

// fraction writes a sum of powers of two as on paper, while that is short.
func fraction(x float64) string {
	for denominator := 1.0; denominator <= 1024; denominator *= 2 {
		if numerator := x * denominator; numerator == math.Trunc(numerator) {
			return strings.TrimSuffix(fmt.Sprintf("%.0f/%.0f", numerator, denominator), "/1")
		}
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}
