package output

import (
	"bufio"
	"bytes"
	"io"
	"os"

	"github.com/psat/psat/internal/sys/unpack"
)

// holdsFormula judges a file by its start, for an output of this kind that is to replace it.
func holdsFormula(path string, kind Kind) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	stream, err := unpack.Open(struct{ io.Reader }{file}, nil) // as a mere reader, it is not decoded ahead
	if err != nil {
		return false
	}
	defer stream.Close()
	const enough = 16 << 20
	return isFormula(bufio.NewReader(io.LimitReader(unpack.UTF8(stream), enough)), kind)
}

// isFormula reports whether a text starts with DIMACS's "p", or is clauses without the marks of
// a proof: a deletion, or the empty clause at its end. Where the output may itself be mere
// clauses, it takes a comment or an "x" line to tell them apart.
func isFormula(text *bufio.Reader, kind Kind) bool {
	var last lineShape
	var hasClause, hasLetters bool
	for more := true; more; {
		var line lineShape
		line, more = readShape(text)
		switch {
		case line.letter == 'p':
			return last.words == 0
		case line.isOther:
			return false
		case line.words > 0:
			last, hasClause = line, hasClause || line.zeros > 0
		}
		hasLetters = hasLetters || line.letter != 0
	}
	// In LRAT the empty clause is an ID and a 0, and then its hints and a 0.
	refutes := last.firstZero == 1 || last.firstZero == 2 && last.zeros == 2
	return hasClause && !refutes && (hasLetters || !kind.Clauses)
}

// lineShape is what tells a line of a formula from one of a proof.
type lineShape struct {
	letter       byte // 'c', 'p' or 'x' if the line starts so
	words, zeros int  // of its numbers
	firstZero    int  // which of them that is, from 1
	isOther      bool // it is no line of a formula, and has not been read to its end
}

func readShape(text *bufio.Reader) (line lineShape, more bool) {
	var inWord, nonzero bool
	for {
		c, err := text.ReadByte()
		isEnd := err != nil || c == '\n' || c == '\r'
		isFirst := line.letter == 0 && line.words == 0
		switch {
		case isEnd || isSpace(c):
			if inWord && !nonzero {
				line.zeros++
				if line.zeros == 1 {
					line.firstZero = line.words
				}
			}
			if isEnd {
				return line, err == nil
			}
			inWord, nonzero = false, false
		case line.letter == 'c':
		case c == '-' || '0' <= c && c <= '9':
			if !inWord {
				line.words++
			}
			inWord, nonzero = true, nonzero || c != '0'
		case isFirst && (c|0x20 == 'c' || c|0x20 == 'x'):
			line.letter = c | 0x20
		default:
			if next, _ := text.Peek(1); isFirst && c|0x20 == 'p' && len(bytes.TrimSpace(next)) == 0 {
				line.letter = 'p'
			}
			line.isOther = true
			return line, false
		}
	}
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }
