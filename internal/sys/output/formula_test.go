package output

import (
	"bufio"
	"strings"
	"testing"
)

func TestAFormulaIsToldFromAProof(t *testing.T) {
	// The two answers are for any output, and for one that may be mere clauses.
	for text, want := range map[string][2]bool{
		"c a\r\n P cnf 1 1\n0\n": {true, true}, "p": {true, true}, "c a\n1 2 0\n": {true, true}, "1 2 0\nx1 2 0": {true, true},
		"1 2 0\n-1 30 0\n": {true, false}, "1 2 0 -1\n3 0\n4": {true, false}, "1 0\n": {true, false},
		"1 2 0\n0\n\n": {}, "1 2 0\nd 1 2 0\n": {}, "5 1 0 1 2 0\n6 0 5 3 0\n": {}, "a\x02\x00": {},
		"": {}, "c a\n": {}, "12\n": {}, "proof\n": {}, "SAT\n1 2 0\n": {},
	} {
		for i, kind := range []Kind{{}, {Clauses: true}} {
			if got := isFormula(bufio.NewReader(strings.NewReader(text)), kind); got != want[i] {
				t.Errorf("%q for %+v: got %v", text, kind, got)
			}
		}
	}
}
