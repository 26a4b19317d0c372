package cnf

import (
	"fmt"
	"strconv"
	"strings"
)

// What people feed a SAT solver by mistake, so that the error can name it.
const (
	maxSAT = "weighted MaxSAT (WCNF)"
	qbf    = "a quantified formula (QBF, QDIMACS)"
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
	{"*", "a pseudo-Boolean problem (OPB)"},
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
	if p.lastLine != p.line {
		if kind, ok := lineKinds[string(word)]; ok {
			return notCNF(kind)
		}
	}
	return fmt.Errorf("expected a literal, found %s", quote(word))
}

// quote makes the start of a word safe to print.
func quote(word []byte) string {
	const shown = 24
	if len(word) > shown {
		return strconv.QuoteToASCII(string(word[:shown])) + "..."
	}
	return strconv.QuoteToASCII(string(word))
}
