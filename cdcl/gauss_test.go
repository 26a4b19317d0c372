package cdcl

import (
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/specialist/gf2"
	"github.com/psat/psat/internal/worker"
)

func TestSystemsAgreeWithTheirClauses(t *testing.T) {
	counts := coverage{}
	for seed := range formulas.Rounds(400) {
		rng := formulas.Source(seed)
		vars := 10 + rng.IntN(formulas.MaxBruteVars-9)
		clauses, xors := formulas.Uniform(rng, vars, 3, 2*vars+rng.IntN(vars)), formulas.Uniform(rng, vars, 2+rng.IntN(5), vars/3)
		system := gf2.System{Matrix: gf2.NewMatrix(len(xors), vars+1)}
		for l := range cnf.Lit(vars) {
			system.Vars, clauses = append(system.Vars, l.Var()+1), append(clauses, []cnf.Lit{l + 1, -l - 1})
		}
		whole := clauses.With()
		for i, lits := range xors {
			whole = append(whole, formulas.XOR(lits...)...)
			system.Row(i).Flip(vars)
			for _, l := range lits {
				system.Row(i).Flip(int(l.Var()) - 1)
				if l < 0 {
					system.Row(i).Flip(vars)
				}
			}
		}
		if system.Leads = system.Reduce(vars, func(int) {}); len(system.Leads) < len(xors) {
			continue
		}
		s := mustBuild(t, clauses, Options{Strategy: nthStrategy(seed), Internal: &worker.Setup{Systems: []gf2.System{system}}}, shortSchedules(rng))
		got, err := s.Solve(t.Context())
		if got == cnf.Satisfiable {
			err = whole.Formula().Check(s.Model())
		}
		if want := whole.BruteForce(); got != want || err != nil {
			t.Fatalf("seed %d: got %v, %v; want %v", seed, got, err, want)
		}
		counts[got.String()]++
		counts["rows"] += s.stats.byRows
	}
	if counts["rows"] == 0 || len(counts) != 3 {
		t.Errorf("that tests too little: %v", counts)
	}
}
