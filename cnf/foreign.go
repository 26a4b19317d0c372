package cnf

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/runenames"
)

// What people feed a SAT solver by mistake, so that the error can name it.
const (
	maxSAT        = "weighted MaxSAT (WCNF)"
	qbf           = "a quantified formula (QBF, QDIMACS)"
	pseudoBoolean = "a pseudo-Boolean problem (OPB)"
)

// dialects are told by the word after the header's "p".
var dialects = map[string]string{
	"wcnf":   maxSAT,
	"inccnf": "an incremental formula (iCNF)",
	"gcnf":   "a group-oriented formula (GCNF)",
	"knf":    "a formula with cardinality constraints (KNF)",
	"sat":    "a formula in the non-clausal DIMACS format",
	"edge":   "a DIMACS graph",
	"col":    "a DIMACS graph",
}

// lineKinds are told by the first word of any line.
var lineKinds = map[string]string{
	"a": qbf,
	"e": qbf,
	"h": maxSAT,
	"s": "a solver's output",
	"v": "a solver's output",
}

// openings are told by how the first word of the input starts.
var openings = []struct{ prefix, kind string }{
	{"<", "a web page or XML, perhaps from a failed download"},
	{"{", "JSON, perhaps from a failed download"},
	{"version", "a Git LFS pointer to a file that was not fetched"},
	{"aig", "an AIGER circuit"},
	{"aag", "an AIGER circuit"},
	{"(", "SMT-LIB"},
	{";", "SMT-LIB"},
	{"min:", pseudoBoolean},
	{"*", pseudoBoolean},
}

func notCNF(kind string) error { return fmt.Errorf("this is %s, not DIMACS CNF", kind) }

// otherDialect refuses any word after "p" but "cnf".
func otherDialect(word string) error {
	lower := strings.ToLower(word)
	if kind, ok := dialects[lower]; ok {
		return notCNF(kind)
	}
	if lower != "cnf" {
		return fmt.Errorf(`the header has %s where "cnf" belongs`, quote([]byte(word)))
	}
	return nil
}

// stranger explains a word that stands where a literal belongs.
func (p *parser) stranger(word []byte) error {
	if p.header.line == 0 && p.lastLine == 0 {
		for _, opening := range openings {
			if strings.HasPrefix(string(word), opening.prefix) {
				return notCNF(opening.kind)
			}
		}
	}
	if string(word) == "a" && p.lastLine > 0 { // a quantifier would come before the clauses
		return errors.New(`this is a query of an incremental formula, whose header must be "p inccnf"`)
	}
	if p.lastLine != p.line {
		if kind, ok := lineKinds[string(word)]; ok {
			return notCNF(kind)
		}
	}
	return fmt.Errorf("expected a literal, found %s%s", quote(word), oddCharacter(word))
}

// oddCharacter names the first character beyond ASCII, which may look like one within.
func oddCharacter(word []byte) string {
	for _, r := range string(word[:min(len(word), maxToken)]) {
		if r == utf8.RuneError {
			break
		} else if r > unicode.MaxASCII {
			return fmt.Sprintf(": it has %U %s, and DIMACS takes only ASCII there", r, runenames.Name(r))
		}
	}
	return ""
}

// lineShapes are told by the whole of a line that cannot be read, in the order given.
var lineShapes = []struct{ pattern, kind string }{
	{`^\s*\((set-|declare-|define-|assert\b|check-sat)`, "SMT-LIB, not DIMACS CNF"},
	{`^\s*([-+]?\d+\s+\*?\s*~?x\d+\s*)+([<>]?=|;|$)`, pseudoBoolean + ", not DIMACS CNF"},
	{`^[\s(!~¬]*[\pL_][\pL\pN_]*[\s)]*([&|^∧∨⊕→↔]|<?[-=]>|\s(and|or|xor)\s)|^\s*[!~¬]+[\s(]*\pL`, "a formula with operators, not DIMACS CNF: psat logic reads those"},
}

// rethink looks at the whole line when the first with a formula's text has a fault.
func (p *parser) rethink(fault error, line []byte) error {
	if p.counted() > 0 || p.header.line > 0 && p.header.line < p.line {
		return fault
	}
	for _, shape := range lineShapes {
		if regexp.MustCompile(shape.pattern).Match(line) {
			return errors.New("this is " + shape.kind)
		}
	}
	return fault
}

// lineAround returns what the text has of the line with this position.
func lineAround(text []byte, at int) []byte {
	line := text[bytes.LastIndexAny(text[:at], "\r\n")+1:]
	if end := bytes.IndexAny(line, "\r\n"); end >= 0 {
		return line[:end]
	}
	return line
}

// weightsHint is for clauses without a header. MaxSAT has had none since 2022, and if every
// line starts with a weight, only its file's name tells it from CNF for sure.
func (p *parser) weightsHint() string {
	repeats := false
	for _, clause := range p.formula.Clauses() {
		if len(clause) < 2 || clause[0] < 0 {
			return ""
		}
		repeats = repeats || slices.ContainsFunc(clause[1:], func(l Lit) bool { return l.Var() == clause[0].Var() })
	}
	if !repeats {
		return ""
	}
	return "; if each line starts with a weight, this is " + maxSAT + ", and the answer means nothing"
}

// quote makes the start of a word safe to print.
func quote(word []byte) string {
	const shown = 24
	if len(word) > shown {
		return strconv.QuoteToASCII(string(word[:shown])) + "..."
	}
	return strconv.QuoteToASCII(string(word))
}
