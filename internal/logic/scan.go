package logic

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

type kind uint8

// The binary operators run from the loosest to the tightest.
const (
	iffSign kind = iota
	impliesSign
	orSign
	xorSign
	andSign
	notSign
	opening
	closing
	trueSign
	falseSign
	name
	stray
	endOfText
)

// signs lists longer spellings before those that they start with.
var signs = []struct {
	text string
	kind kind
}{
	{"(", opening}, {")", closing},
	{"&&", andSign}, {"&", andSign}, {"∧", andSign}, {`/\`, andSign},
	{"||", orSign}, {"|", orSign}, {"∨", orSign}, {`\/`, orSign},
	{"->", impliesSign}, {"=>", impliesSign}, {"→", impliesSign}, {"⇒", impliesSign},
	{"<->", iffSign}, {"<=>", iffSign}, {"↔", iffSign}, {"⇔", iffSign},
	{"^", xorSign}, {"⊕", xorSign}, {"⊻", xorSign},
	{"!", notSign}, {"~", notSign}, {"¬", notSign},
	{"⊤", trueSign}, {"⊥", falseSign},
}

var keywords = map[string]kind{
	"not": notSign, "and": andSign, "or": orSign, "xor": xorSign, "implies": impliesSign, "iff": iffSign,
	"true": trueSign, "1": trueSign, "false": falseSign, "0": falseSign,
}

const longestKeyword = len("implies")

type token struct {
	kind       kind
	start, end int
}

type scanner struct {
	text  string
	token token
}

func inWord(r rune) bool {
	return unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) || strings.ContainsRune("_'′[]", r)
}

func (s *scanner) word() string { return s.text[s.token.start:s.token.end] }

// advance moves to the next token, past spaces and comments.
func (s *scanner) advance() {
	rest := strings.TrimLeftFunc(s.text[s.token.end:], unicode.IsSpace)
	for strings.HasPrefix(rest, "#") {
		rest = strings.TrimLeftFunc(rest, func(r rune) bool { return r != '\n' && r != '\r' })
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
	}
	if rest == "" { // an error about the end points just past the last token
		s.token = token{endOfText, s.token.end, s.token.end}
		return
	}
	kind, size := classify(rest)
	start := len(s.text) - len(rest)
	s.token = token{kind, start, start + size}
}

func classify(text string) (k kind, size int) {
	first, size := utf8.DecodeRuneInString(text)
	if !inWord(first) {
		for _, sign := range signs {
			if strings.HasPrefix(text, sign.text) {
				return sign.kind, len(sign.text)
			}
		}
		return stray, size
	}
	word := text[:len(text)-len(strings.TrimLeftFunc(text, inWord))]
	if len(word) <= longestKeyword {
		if k, reserved := keywords[strings.ToLower(word)]; reserved {
			return k, len(word)
		}
	}
	if first != '_' && !unicode.IsLetter(first) {
		return stray, len(word)
	}
	return name, len(word)
}

// SyntaxError is a fault in a formula's text. Lines and columns count from 1, in characters.
type SyntaxError struct {
	Line, Column int
	Cause        string
	// before and after are the text around the place, on its line.
	before, after string
}

// Error returns "line:column: cause", and on two more lines the text and a pointer.
func (e *SyntaxError) Error() string {
	return fmt.Sprintf("%d:%d: %s\n  %s%s\n  %s^", e.Line, e.Column, e.Cause, e.before, e.after, strings.Repeat(" ", uniseg.StringWidth(e.before)))
}

func (s *scanner) errorAt(offset int, cause string) *SyntaxError {
	const context = 40 // characters on either side
	earlier, later := s.text[:offset], s.text[offset:]
	if end := strings.IndexAny(later, "\r\n"); end >= 0 {
		later = later[:end]
	}
	line := earlier[strings.LastIndexAny(earlier, "\r\n")+1:]
	ends := strings.Count(earlier, "\n") + strings.Count(earlier, "\r") - strings.Count(earlier, "\r\n")
	e := &SyntaxError{Line: 1 + ends, Column: 1 + utf8.RuneCountInString(line), Cause: cause}
	const enough = utf8.UTFMax * (context + 1)
	before, after := []rune(line[max(len(line)-enough, 0):]), []rune(later[:min(len(later), enough)])
	if len(before) > context {
		before = append([]rune("…"), before[len(before)-context:]...)
	}
	if len(after) > context {
		after = append(after[:context], '…')
	}
	e.before, e.after = strings.Map(visible, string(before)), strings.Map(visible, string(after))
	return e
}

func visible(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case !unicode.IsPrint(r):
		return utf8.RuneError
	}
	return r
}
