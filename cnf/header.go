package cnf

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/psat/psat/internal/sys/naming"
)

const headerWords = 4 // p cnf VARIABLES CLAUSES

// header is the "p cnf" line. Its counts are a claim to check, never a size
// to allocate.
type header struct {
	line    int // 0 if there is none
	words   []string
	vars    Var
	clauses int
	// An incremental formula's header needs no counts, and is not held to any.
	mayBeIncremental, incremental bool
}

func (h *header) mayEnd() bool { return len(h.words) == headerWords || h.incremental }

func (h *header) form() string {
	if h.incremental {
		return `"p inccnf"`
	}
	return `"p cnf VARIABLES CLAUSES"`
}

func (h *header) add(word []byte) error {
	if len(h.words) == 1 {
		h.incremental = h.mayBeIncremental && strings.EqualFold(string(word), "inccnf")
		if err := otherDialect(string(word)); err != nil && !h.incremental {
			return err
		}
	}
	if len(h.words) == headerWords || len(word) > maxToken {
		return fmt.Errorf(`unexpected %s in the header, which is %s`, quote(word), h.form())
	}
	h.words = append(h.words, string(word))
	return nil
}

func (h *header) parse() error {
	if h.incremental && len(h.words) == 2 {
		h.clauses = math.MaxInt
		return nil
	}
	malformed := fmt.Errorf(`the header %q is not %s`, strings.Join(h.words, " "), h.form())
	if len(h.words) != headerWords {
		return malformed
	}
	vars, varsErr := strconv.ParseUint(h.words[2], 10, 64)
	clauses, clausesErr := strconv.ParseUint(h.words[3], 10, strconv.IntSize-1)
	switch {
	case errors.Is(varsErr, strconv.ErrSyntax) || errors.Is(clausesErr, strconv.ErrSyntax):
		return malformed
	case vars > uint64(MaxVar):
		return fmt.Errorf("the header declares %s variables, beyond the limit of %d", h.words[2], MaxVar)
	case clausesErr != nil:
		return fmt.Errorf("the header declares %s clauses, beyond the limit of %d", h.words[3], clauses)
	}
	h.vars, h.clauses = Var(vars), int(clauses)
	if h.incremental {
		h.clauses = math.MaxInt
	}
	return nil
}

// finish judges the whole input once its end is reached.
func (p *parser) finish() (*Formula, error) {
	line := p.line
	if err := p.endLine(); err != nil {
		return nil, p.errorAt(line, err)
	}
	warnings, err := p.judge()
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		if p.opts.Strict {
			return nil, warning
		}
		if p.opts.Warn != nil {
			p.opts.Warn(warning)
		}
	}
	if len(p.clause) > 0 {
		p.store()
	}
	p.formula.vars = max(p.header.vars, p.highest)
	if err := p.expandXORs(); err != nil {
		return nil, p.errorAt(0, err)
	}
	p.xors, p.clause = xors{}, nil
	if !p.memory.Hold(p.formula.Bytes()) {
		return nil, p.errorAt(0, ErrMemory)
	}
	if p.projection.vars != nil {
		p.opts.Show(p.projection.vars)
	}
	return p.formula, nil
}

func (p *parser) judge() (warnings []*ReadError, damage error) {
	if p.header.incremental {
		return p.judgeQueries()
	}
	return p.disagreements(), p.damage()
}

// ended counts the clauses, one that lacks only its last 0 included.
func (p *parser) ended() int { return p.counted() + min(len(p.clause), 1) }

// damage finds the inputs that have no one sensible meaning.
func (p *parser) damage() error {
	declared, open := p.header.clauses, len(p.clause) > 0
	switch {
	case p.xors.open && !open:
		return p.errorAt(p.lastLine, errors.New(`the input is cut short: it ends after an "x"`))
	case p.header.line == 0 && p.lastLine == 0:
		return p.errorAt(0, errors.New("no formula: the input holds neither a header nor a clause"))
	case p.header.line == 0 && naming.HasExtension(p.opts.Name, ".wcnf"):
		return p.errorAt(0, fmt.Errorf(`%w, to judge by its name and its lack of a "p cnf" header`, notCNF(maxSAT)))
	case p.heldZero && p.formula.Len()+1 == declared:
		return p.errorAt(p.lastLine, fmt.Errorf(
			`the lone 0 is stray if the header's %d counts the "x" lines, and an empty clause if not: remove it, or declare %d`, declared, p.counted()+1))
	case open && p.ended() == declared && (p.xors.open || p.xors.lines.Len() > 0):
		return p.errorAt(p.lastLine, fmt.Errorf(
			`the last clause does not end in 0: it is whole if the header's %d counts the "x" lines, and the input is cut short if not`, declared))
	case p.ended() < declared && p.clauseLines == declared && p.firstOpen > 0:
		return p.errorAt(p.firstOpen, fmt.Errorf(
			"the clause does not end in 0 (%d clauses are declared and %[1]d lines follow, but only %d end in 0)",
			declared, p.counted()))
	case open && p.ended() < declared:
		return p.errorAt(p.lastLine, fmt.Errorf(
			"the input is cut short: it ends inside clause %d of %d", p.ended(), declared))
	case open && p.ended() > declared:
		return p.errorAt(p.lastLine, errors.New("the last clause does not end in 0: the input may be cut short"))
	}
	return nil
}

// disagreements lists where the header and the clauses differ.
func (p *parser) disagreements() []*ReadError {
	h := &p.header
	if h.line == 0 {
		return []*ReadError{p.errorAt(0, fmt.Errorf(
			`no "p cnf" header; found %d variables and %d clauses%s%s`, p.highest, p.ended(), p.emptyClauseHint(), p.weightsHint()))}
	}
	var found []*ReadError
	add := func(line int, err error) { found = append(found, p.errorAt(line, err)) }
	if p.highest > h.vars {
		add(p.firstBeyond, fmt.Errorf("the header declares %d variables, but the clauses use %d", h.vars, p.highest))
	}
	switch {
	case p.heldZero:
		add(p.lastLine, fmt.Errorf("a stray 0 follows the %d declared clauses", h.clauses))
	case len(p.clause) > 0:
		add(p.lastLine, errors.New("the last clause does not end in 0"))
	case p.formula.Len() == h.clauses: // some writers do not count the "x" lines
	case p.ended() > h.clauses:
		add(p.firstSurplus, fmt.Errorf("the header declares %d clauses, but there are %d%s", h.clauses, p.ended(), p.emptyClauseHint()))
	case p.ended() < h.clauses:
		add(h.line, fmt.Errorf(
			"the header declares %d clauses, but there are only %d: the file may be cut short", h.clauses, p.ended()))
	}
	return found
}

// emptyClauseHint points at what makes a formula with a wrong count unsatisfiable.
func (p *parser) emptyClauseHint() string {
	if p.firstEmpty == 0 {
		return ""
	}
	return fmt.Sprintf("; line %d has an empty clause, which no model satisfies: variables are numbered from 1, and 0 ends a clause", p.firstEmpty)
}
