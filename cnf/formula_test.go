package cnf_test

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestAddRefusesWhatIsNoLiteral(t *testing.T) {
	var f cnf.Formula
	for _, l := range []cnf.Lit{0, math.MinInt32, math.MaxInt32, cnf.Lit(cnf.MaxVar) + 1} {
		if err := f.Add(5, l); err == nil || f.Len() != 0 || f.Vars() != 0 {
			t.Errorf("%d: %v, leaving %d clauses and %d variables", l, err, f.Len(), f.Vars())
		}
	}
	if f.Declare(-1) == nil || f.Declare(cnf.MaxVar+1) == nil || f.Declare(7) != nil || f.Vars() != 7 {
		t.Errorf("Declare left %d variables", f.Vars())
	}
}

func TestCheckNamesTheFalseClause(t *testing.T) {
	f := formulas.Clauses{{1, 200}, {-200, 3}}.Formula()
	model := cnf.NewModel(3)
	for _, step := range []struct {
		set  cnf.Lit
		want string
	}{{-1, "the model leaves clause 1 false"}, {200, "the model leaves clause 2 false"}, {3, ""}, {-200, "the model leaves clause 1 false"}} {
		model.Set(step.set)
		got := ""
		if err := f.Check(model); err != nil {
			got = err.Error()
		}
		if got != step.want {
			t.Errorf("after setting %d: got %q, want %q", step.set, got, step.want)
		}
	}
}

func TestAForkGrowsOnItsOwn(t *testing.T) {
	f := formulas.Clauses{{1, 2}}.Formula()
	fork := f.Fork()
	if err := errors.Join(fork.Add(3), f.Add(-1, -2)); err != nil {
		t.Fatal(err)
	}
	if got := formulas.Of(f); !reflect.DeepEqual(got, formulas.Clauses{{1, 2}, {-1, -2}}) || f.Vars() != 2 {
		t.Errorf("the formula is %v, of %d variables", got, f.Vars())
	}
	if got := formulas.Of(fork); !reflect.DeepEqual(got, formulas.Clauses{{1, 2}, {3}}) || fork.Vars() != 3 {
		t.Errorf("the fork is %v, of %d variables", got, fork.Vars())
	}
}
