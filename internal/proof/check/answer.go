package check

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// answerReader finds the models in a solver's output. It holds one at a time, and no line.
type answerReader struct {
	input *bufio.Reader
	// expected is about how many variables matter.
	expected int
	// bare says that lines of literals need no "v".
	bare bool
	// found is called with each model, which is then counted among the models.
	found  func(*assignment) error
	models int

	memory mem.Ledger
	open   *assignment // nil between models
	line   int
	word   []byte
}

var errNoModel = &RejectionError{Cause: "this is neither a proof nor a solver's output with a model"}

func (r *answerReader) read() error {
	defer r.memory.Close()
	read := r.readLines
	if head, _ := r.input.Peek(64); bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) {
		read = r.readJSON
	}
	if err := read(); err != nil {
		return err
	}
	if r.models == 0 {
		return errNoModel
	}
	return nil
}

func (r *answerReader) model() *assignment {
	if r.open == nil {
		r.open = &assignment{values: newTable[cnf.Var, value](&r.memory, r.expected)}
	}
	return r.open
}

func (r *answerReader) endModel() error {
	r.models++
	err := r.found(r.model())
	r.open = nil
	r.memory.Close()
	return err
}

// maxWord is longer than any literal or keyword.
const maxWord = 32

// nextWord returns the start of the line's next word, in lower case, or at its end nothing.
func (r *answerReader) nextWord() []byte {
	const endOfFileMark = 0x1a // Ctrl-Z, which DOS tools append
	for r.word = r.word[:0]; len(r.word) < maxWord; {
		c, err := r.input.ReadByte()
		switch {
		case err != nil: // it comes again in skipLine
			return r.word
		case c == '\n' || c == '\r':
			_ = r.input.UnreadByte() // cannot fail after ReadByte
			return r.word
		case 'A' <= c && c <= 'Z':
			r.word = append(r.word, c|0x20)
		case c > ' ' || c < '\t' || c > '\r' && c != ' ' && c != endOfFileMark:
			r.word = append(r.word, c)
		case len(r.word) > 0:
			return r.word
		}
	}
	return r.word
}

func (r *answerReader) skipLine() error {
	for {
		c, err := r.input.ReadByte()
		if err != nil || c == '\n' {
			return err
		}
		if c == '\r' {
			if next, _ := r.input.Peek(1); string(next) != "\n" {
				return nil
			}
		}
	}
}

// readLines takes the literals of the "v" lines, or those after MiniSat's "SAT". Each 0
// ends a model. Any other line is the solver's chatter.
func (r *answerReader) readLines() (err error) {
	for r.line = 1; err == nil; r.line++ {
		err = r.readLine()
		if err == nil {
			err = r.skipLine()
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if r.open != nil {
		return r.endModel()
	}
	return nil
}

func (r *answerReader) reject(cause string) error {
	return &RejectionError{fmt.Sprintf("line %d", r.line), cause}
}

func (r *answerReader) readLine() error {
	switch first := r.nextWord(); {
	case len(first) == 0 || first[0] == 'c':
		return nil
	case string(first) == "sat" || string(first) == "satisfiable":
		next := r.nextWord()
		if len(next) > 0 && !isInteger(next) && string(next) != "v" {
			return nil // such as "SAT solving took 3 s"
		}
		r.bare = true
		if string(next) == "v" {
			return r.readValues()
		}
		return r.readBare(next)
	case string(first) == "v":
		return r.readValues()
	case r.bare && (r.open != nil || first[0] <= '9' && first[0] >= '+'):
		return r.readBare(first)
	}
	saysUnsat := bytes.HasPrefix(r.word, []byte("unsat"))
	if second := r.nextWord(); len(second) > 0 {
		saysUnsat = bytes.HasPrefix(second, []byte("unsat")) && len(r.nextWord()) == 0
	}
	// Some solvers end a list of models so, to say that there are no more.
	if saysUnsat && r.models == 0 {
		return r.reject("the answer is unsatisfiable, which only a proof can show")
	}
	return nil
}

// parseLiteral takes 0 too.
func parseLiteral(word []byte) (l cnf.Lit, ok bool) {
	n, err := strconv.ParseInt(string(word), 10, 32)
	return cnf.Lit(n), err == nil
}

func isInteger(word []byte) bool {
	_, ok := parseLiteral(word)
	return ok
}

// isAfterModel reports whether a model has ended, and no other has begun.
func (r *answerReader) isAfterModel() bool { return r.models > 0 && r.open == nil }

// readValues takes the rest of a "v" line. Only the first model may have no literal.
func (r *answerReader) readValues() error {
	word := r.nextWord()
	if r.models == 0 {
		r.model()
	} else if r.isAfterModel() && !isInteger(word) {
		return nil
	}
	err := r.readLiterals(word)
	if r.isAfterModel() {
		r.bare = false // a solver that writes "v" does so for each model
	}
	return err
}

// readBare takes a line without a "v", from this word on. After a model it is chatter, such
// as "12 conflicts", unless it is all integers. That shows only at its end, so what it has
// added is then taken back.
func (r *answerReader) readBare(word []byte) error {
	if !r.isAfterModel() {
		return r.readLiterals(word)
	}
	var failure error
	for models := r.models; len(word) > 0; word = r.nextWord() {
		l, ok := parseLiteral(word)
		if !ok {
			r.models, r.open = models, nil
			r.memory.Close()
			return nil
		}
		if failure == nil {
			failure = r.take(l)
		}
		if failure != nil && !isRejection(failure) {
			break
		}
	}
	return failure
}

// take adds a literal to the model, or for 0 ends it.
func (r *answerReader) take(l cnf.Lit) error {
	switch {
	case l != 0:
		if err := r.model().set(l); err != nil {
			return r.reject(err.Error())
		}
	case !r.isAfterModel():
		return r.endModel()
	}
	return nil
}

// readLiterals takes the rest of a line, from this word on.
func (r *answerReader) readLiterals(word []byte) error {
	for afterModel := false; len(word) > 0; word = r.nextWord() {
		l, ok := parseLiteral(word)
		switch {
		case !ok && afterModel:
			return nil
		case !ok:
			return r.reject(fmt.Sprintf("expected a literal, found %.24q", word))
		}
		if err := r.take(l); err != nil {
			return err
		}
		afterModel = l == 0
	}
	return nil
}

// These limits are far above what psat's own JSON needs.
const (
	maxToken   = 1 << 20
	maxNesting = 100
)

// readJSON takes the field "model" of each object. What follows the last is not looked at.
func (r *answerReader) readJSON() error {
	source := &io.LimitedReader{R: r.input}
	tokens := json.NewDecoder(source)
	tokens.UseNumber()
	depth, isKey, isModel := 0, false, false
	for {
		source.N = maxToken
		token, err := tokens.Token()
		if _, malformed := errors.AsType[*json.SyntaxError](err); depth == 0 && (errors.Is(err, io.EOF) || malformed && r.models > 0) {
			return nil
		}
		if depth > maxNesting || source.N == 0 {
			err = errors.New("it is nested too deep, or a value is too long")
		}
		if err != nil {
			return &RejectionError{Cause: "cannot read the JSON: " + err.Error()}
		}
		switch {
		case token == json.Delim('{') || token == json.Delim('['):
			depth++
			if depth == 2 && isModel {
				r.model()
			}
		case token == json.Delim('}') || token == json.Delim(']'):
			depth--
			if depth == 1 && isModel {
				err = r.endModel()
			}
		case depth == 1 && isKey:
			isKey, isModel = false, token == "model"
			continue
		case depth > 1 && isModel:
			number, _ := token.(json.Number)
			err = r.setNumber(number)
		}
		if err != nil {
			return err
		}
		isKey = depth == 1
	}
}

func (r *answerReader) setNumber(number json.Number) error {
	n, err := strconv.ParseInt(string(number), 10, 32)
	if err != nil {
		return &RejectionError{Cause: fmt.Sprintf("cannot read the JSON: expected a literal, found %.24q", number)}
	}
	if err := r.model().set(cnf.Lit(n)); err != nil {
		return &RejectionError{Cause: err.Error()}
	}
	return nil
}
