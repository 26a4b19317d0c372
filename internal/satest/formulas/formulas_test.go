package formulas

import (
	"testing"

	"github.com/psat/psat/cnf"
)

func TestBruteForceAgreesWithRowByRowEvaluation(t *testing.T) {
	const vars = 9
	for seed := range 300 {
		clauses := Uniform(Source(seed), vars, 3, 30+seed%30)
		f, want := clauses.Formula(), cnf.Unsatisfiable
		for row := range 1 << vars {
			model := cnf.NewModel(vars)
			for v := range vars {
				model.Set(cnf.Lit((v + 1) * (1 - 2*(row>>v&1))))
			}
			if f.Check(model) == nil {
				want = cnf.Satisfiable
			}
		}
		if got := clauses.BruteForce(); got != want {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestRefereeRejectsBadSteps(t *testing.T) {
	input := Clauses{{1, 2}, {-1, 2}}
	for name, steps := range map[string]func(*Referee){
		"a lemma that does not follow": func(r *Referee) { r.Add([]cnf.Lit{1}) },
		"deleting a stranger":          func(r *Referee) { r.Delete([]cnf.Lit{1, -2}) },
		"using a deleted clause":       func(r *Referee) { r.Delete([]cnf.Lit{2, 1}); r.Add([]cnf.Lit{2}) },
	} {
		r := NewReferee(input)
		steps(r)
		if r.Err == nil {
			t.Errorf("accepted %s", name)
		}
	}
	r := NewReferee(input)
	r.Add([]cnf.Lit{2})
	if r.Err != nil {
		t.Error(r.Err)
	}
}
