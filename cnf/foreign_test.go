package cnf_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestTheMessageNamesTheRealCause(t *testing.T) {
	for text, want := range map[string]string{
		"+2 x1 +1 x2 >= 2 ;\n":          "f:1: this is a pseudo-Boolean problem (OPB)",
		"1 ~x1 -1 x2 = 0;\n":            "f:1: this is a pseudo-Boolean problem (OPB)",
		"min: +1 x1 ;\n":                "f:1: this is a pseudo-Boolean problem (OPB)",
		"p cnf 2 1\n1 2 0\na 1 0\n":     `f:3: this is a query of an incremental formula, whose header must be "p inccnf"`,
		"(a | b) & !a\n":                "f:1: this is a formula with operators, not DIMACS CNF: psat logic",
		"p -> q\n":                      "psat logic",
		"a and b\n":                     "psat logic",
		"x1 ∨ ¬x2\n":                    "psat logic",
		"(set-logic QF_BV)\n":           "f:1: this is SMT-LIB",
		"p cnf 2 1\n\u22121 0\n":        "U+2212 MINUS SIGN",
		"p cnf 2 1\n1\u00a02 0\n":       "U+00A0 NO-BREAK SPACE",
		"p cnf 3 2\n0 1 2 0\n-2 -1 0\n": "line 2 has an empty clause",
		"1 2 0\n0\n":                    "line 2 has an empty clause",
		"1 1 2 0\n1 -1 0\n":             "this is weighted MaxSAT",
		"p cnf 2 2\nx1 2 0\n1 2 0\n0\n": `f:4: the lone 0 is stray if the header's 2 counts the "x" lines, and an empty clause if not`,
		"p cnf 2 1\nx1 2 0\n1 2 0\n0\n": "f:4: a stray 0 follows",
		"p cnf 3 3\nx1 2 0\n1 0\n-1 ":   `f:4: the last clause does not end in 0: it is whole if the header's 3 counts the "x" lines`,
		"p cnf 3 2\n1 0\nx1 2":          `f:3: the last clause does not end in 0: it is whole if`,
	} {
		if _, _, err := read(text, true); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
	for _, name := range []string{"soft.wcnf", "SOFT.WCNF.xz"} {
		if _, err := cnf.Read(t.Context(), strings.NewReader("3 1 2 0\n"), cnf.ReadOptions{Name: name}); !strings.Contains(fmt.Sprint(err), "MaxSAT") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestVariablesToShowAreReadLikeLiterals(t *testing.T) {
	for _, comment := range []string{"c ind +1 3 0", "C IND 1 +3 0", "c p Show +1 3 0"} {
		var shown []cnf.Var
		_, err := cnf.Read(t.Context(), strings.NewReader("p cnf 3 0\n"+comment), cnf.ReadOptions{Show: func(vars []cnf.Var) { shown = vars }})
		if err != nil || !slices.Equal(shown, []cnf.Var{1, 3}) {
			t.Errorf("%q: got %v, %v", comment, shown, err)
		}
	}
}

func TestAModelFollowsTheVariablesInUse(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	rng, model, want := formulas.Source(0), cnf.NewModel(0), map[cnf.Var]bool{}
	for i := range 20_000 {
		l := formulas.Literal(rng, []int{3000, int(cnf.MaxVar)}[i%2])
		model.Set(l)
		want[l.Var()] = l > 0
	}
	runtime.ReadMemStats(&after)
	var trues []cnf.Var
	for v, value := range want {
		if model.Holds(cnf.Lit(v)) != value || model.Holds(-cnf.Lit(v)) == value {
			t.Fatalf("variable %d has lost its value", v)
		} else if value {
			trues = append(trues, v)
		}
	}
	slices.Sort(trues)
	if taken := after.TotalAlloc - before.TotalAlloc; !slices.Equal(slices.Collect(model.TrueVars()), trues) || taken > 32<<20 {
		t.Errorf("the true variables differ, or %d bytes were taken", taken)
	}
}
