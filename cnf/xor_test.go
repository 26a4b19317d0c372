package cnf_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestXLinesHoldExactlyIfAnOddNumberIsTrue(t *testing.T) {
	const vars = 7
	for seed := range formulas.Rounds(200) {
		rng := formulas.Source(seed)
		lits := make([]cnf.Lit, rng.IntN(16))
		for i := range lits {
			lits[i] = formulas.Literal(rng, vars)
		}
		text := fmt.Sprintf("p cnf %d %d\n%s%s 0\n1 -1 0\n", vars, 1+seed%2, []string{"x", "x ", "X\t"}[seed%3], strings.Trim(fmt.Sprint(lits), "[]"))
		f, err := cnf.Read(t.Context(), strings.NewReader(text), cnf.ReadOptions{Strict: true})
		if err != nil || f.OwnVars() != vars {
			t.Fatalf("%q: %v", text, err)
		}
		for row := range 1 << vars {
			model, units := cnf.NewModel(vars), []cnf.Lit{}
			for v := range vars {
				units = append(units, cnf.Lit((v+1)*(row>>v&1*2-1)))
				model.Set(units[v])
			}
			odd := len(slices.DeleteFunc(slices.Clone(lits), func(l cnf.Lit) bool { return !model.Holds(l) }))%2 == 1
			f.Complete(model)
			if (f.Check(model) == nil) != odd || !odd && formulas.Of(f).With(units...).BruteForce() != cnf.Unsatisfiable {
				t.Fatalf("%q is wrong about %v", text, units)
			}
		}
	}
}
