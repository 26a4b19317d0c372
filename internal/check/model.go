package check

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/unpack"
)

// isAnswer reports whether a text is a solver's answer and not a proof. Its
// first word outside comments then starts with a letter other than "d", or
// with the brace of JSON. Comments that fill the whole head are a solver's log.
func isAnswer(head []byte) bool {
	lines := 0
	for line := range bytes.FieldsFuncSeq(head, func(c rune) bool { return c == '\n' || c == '\r' }) {
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		lines++
		if first := line[0] | 0x20; first != 'c' {
			return line[0] == '{' || 'a' <= first && first <= 'z' && first != 'd'
		}
	}
	return lines > 0 && len(head) == proof.HeadSize
}

// assignment is a model that may leave variables out.
type assignment struct{ positive, negative cnf.Model }

func (a *assignment) holds(l cnf.Lit) bool {
	if l > 0 {
		return a.positive.Holds(l)
	}
	return a.negative.Holds(-l)
}

func (a *assignment) set(l cnf.Lit) error {
	switch {
	case !l.Valid():
		return fmt.Errorf("%d is not a literal", l)
	case a.holds(-l):
		return fmt.Errorf("the model makes variable %d both true and false", l.Var())
	case l > 0:
		a.positive.Set(l)
	default:
		a.negative.Set(-l)
	}
	return nil
}

func (a *assignment) read(input *bufio.Reader) error {
	if head, _ := input.Peek(64); bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) {
		return a.readJSON(input)
	}
	return a.readLines(input)
}

// ReadModel returns the model in a solver's output, which may be compressed.
// Variables that it leaves out are false.
func ReadModel(output io.Reader) (*cnf.Model, error) {
	stream, err := unpack.Open(output, 0)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	var model assignment
	return &model.positive, model.read(bufio.NewReader(unpack.UTF8(stream)))
}

// Model checks the model in a solver's output, which is not compressed.
func Model(f *cnf.Formula, input *bufio.Reader) (*Verdict, error) {
	var model assignment
	if err := model.read(input); err != nil {
		return nil, err
	}
	f.Complete(&model.positive)
	for l := cnf.Lit(f.OwnVars()) + 1; l.Var() <= f.Vars(); l++ {
		if model.positive.Holds(l) {
			model.negative.Set(-l)
		} else {
			model.negative.Set(l)
		}
	}
	for i, clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, model.holds) {
			return nil, &RejectionError{Cause: fmt.Sprintf("the model does not satisfy clause %d, %s", i+1, show(clause))}
		}
	}
	return &Verdict{Status: cnf.Satisfiable, Kind: "model"}, nil
}

var errNoModel = &RejectionError{Cause: "this is neither a proof nor a solver's output with a model"}

func (a *assignment) readJSON(input *bufio.Reader) error {
	var output struct{ Model *[]cnf.Lit }
	if err := json.NewDecoder(input).Decode(&output); err != nil {
		return &RejectionError{Cause: "cannot read the JSON: " + err.Error()}
	}
	if output.Model == nil {
		return errNoModel
	}
	for _, l := range *output.Model {
		if err := a.set(l); err != nil {
			return &RejectionError{Cause: err.Error()}
		}
	}
	return nil
}

// readLines takes the literals of the "v" lines, or those after MiniSat's "SAT",
// up to the 0. Any other line is the solver's chatter.
func (a *assignment) readLines(input *bufio.Reader) error {
	var found, bare bool
	for number := 1; ; {
		text, readErr := input.ReadString('\n')
		if readErr != nil && !errors.Is(readErr, io.EOF) {
			return readErr
		}
		for line := range strings.SplitSeq(strings.TrimRight(text, "\r\n"), "\r") {
			words := strings.Fields(strings.ToLower(strings.Trim(line, "\x1a")))
			place := fmt.Sprintf("line %d", number)
			number++
			switch {
			case len(words) == 0 || words[0][0] == 'c':
			case len(words) <= 2 && strings.HasPrefix(words[len(words)-1], "unsat"):
				return &RejectionError{place, "the answer is unsatisfiable, which only a proof can show"}
			case words[0] == "sat" || words[0] == "satisfiable":
				bare, words = true, words[1:]
				fallthrough
			case bare || words[0] == "v":
				found = found || len(words) > 0
				if ended, err := a.setAll(words); err != nil {
					return &RejectionError{place, err.Error()}
				} else if ended {
					return nil
				}
			}
		}
		if readErr != nil && found {
			return nil
		} else if readErr != nil {
			return errNoModel
		}
	}
}

func (a *assignment) setAll(words []string) (ended bool, err error) {
	for i, word := range words {
		if i == 0 && word == "v" {
			continue
		}
		n, err := strconv.ParseInt(word, 10, 32)
		if err != nil {
			return false, fmt.Errorf("expected a literal, found %.24q", word)
		}
		if n == 0 {
			return true, nil
		}
		if err := a.set(cnf.Lit(n)); err != nil {
			return false, err
		}
	}
	return false, nil
}
