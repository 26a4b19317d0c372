package cnf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

// readAll returns what a text holds, or the error, in words.
func readAll(t *testing.T, text string) string {
	var got strings.Builder
	f, err := cnf.Read(t.Context(), strings.NewReader(text), cnf.ReadOptions{
		Query: func(q cnf.Query) { fmt.Fprint(&got, "query ", q, " ") },
		Show:  func(vars []cnf.Var) { fmt.Fprint(&got, "show ", vars, " ") },
		Warn:  func(warning *cnf.ReadError) { fmt.Fprint(&got, "warning on line ", warning.Line, " ") },
	})
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(got.String(), f.Vars(), formulas.Of(f))
}

func TestQueriesAndProjections(t *testing.T) {
	for text, want := range map[string]string{
		"p inccnf\n1 2 0\na -1 0\n-2 1 0\n-2 0\na 0\n": "query {1 [-1]} query {3 []} 2 [[1 2] [-2 1] [-2]]",
		"P INCCNF c why\r\n2 0\r\nA\r\n1 2 0":          "query {1 [1 2]} 2 [[2]]",
		"p inccnf\n2 0\na\n1 2 0\n":                    "query {1 [1 2]} 2 [[2]]",
		"p inccnf 5 1\n1 0 2 0 a 7 0\n":                "query {2 [7]} 7 [[1] [2]]",
		"p inccnf\n0\na 0\n":                           "query {1 []} 0 [[]]",
		"p inccnf\n":                                   "0 []",
		"p inccnf\na 1 0\n1 0\n":                       "query {0 [1]} warning on line 2 1 [[1]]",
		"p inccnf\n1 0\na 1":                           "input:3: the last query does not end in 0: the input may be cut short",
		"p inccnf\n1 0\na":                             "input:3: the last query does not end in 0: the input may be cut short",
		"p inccnf\na 0\n1 2\n":                         "input:3: the last clause does not end in 0: the input may be cut short",
		"p inccnf\n1 2\na 1 0\n":                       "input:3: a query starts before the last clause or query has ended in 0",
		"p inccnf 3\n":                                 `input:1: the header "p inccnf 3" is not "p inccnf"`,
		"p cnf 1 1\na 1 0\n":                           "input:2: this is a quantified formula (QBF, QDIMACS), not DIMACS CNF",

		"c ind 2 1 0\np cnf 3 1\nc p show 3 0 and so on\n1 0\n": "show [2 1 3] 3 [[1]]",
		"p cnf 2 1\nc ind 1 2 0\n1 0\nc ind 2":                  "show [1 2 2] 2 [[1]]",
		"p cnf 2 1 c ind 2 0\r1 0\r":                            "show [2] 2 [[1]]",
		"c p show 0\np cnf 1 0\n":                               "show [] 1 []",
		"c ind is a word\nc 1 0\nc\nc p 1 0\np cnf 1 1\n1 0\n":  "1 [[1]]",
		"p cnf 2 0\nc ind 1 -2 0\n":                             `input:2: expected a variable to show, from 1 to 1073741824, found "-2"`,
		"p cnf 2 0\nc ind 1,2 0\n":                              `input:2: expected a variable to show, from 1 to 1073741824, found "1,2"`,
	} {
		if got := readAll(t, text); got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}
