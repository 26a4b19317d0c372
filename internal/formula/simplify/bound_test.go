package simplify_test

import (
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestDefinitionsFromCoresKeepTheAnswer(t *testing.T) {
	var found int64
	for seed := range formulas.Rounds(300) {
		rng := formulas.Source(seed)
		trial := newTrial(formulas.Uniform(rng, 14, 3, 45+rng.IntN(30)), simplify.Eliminate|simplify.Definitions)
		trial.simplifier.Parameters.DefinitionSeeds = 1
		for range 4 {
			found += trial.round(plenty).ByCore
		}
		trial.mustAgree(t, seed)
	}
	if found == 0 {
		t.Error("none was found")
	}
}

func TestFactoringGoesOnOnlyWhileItSaves(t *testing.T) {
	added := func(reward int64) int64 {
		trial := newTrial(formulas.Pigeons(12), simplify.Factor)
		trial.simplifier.Parameters.FactorPatience, trial.simplifier.Parameters.FactorReward = 2000, reward
		return trial.round(plenty).Added
	}
	if without, with := added(0), added(1000); without == 0 || with < 2*without {
		t.Errorf("%d variables added with a reward, and %d without", with, without)
	}
}

func TestEliminationLeavesWhatFactoringHasAdded(t *testing.T) {
	var atMostOne formulas.Clauses
	frozen := map[cnf.Var]bool{}
	for a := cnf.Lit(1); a <= 7; a++ {
		frozen[a.Var()] = true
		for b := cnf.Lit(1); b < a; b++ {
			atMostOne = append(atMostOne, []cnf.Lit{-a, -b})
		}
	}
	trial := newTrial(atMostOne, simplify.Eliminate|simplify.Factor)
	trial.simplifier.Frozen = frozen
	var added, eliminated int64
	for range 8 {
		tally := trial.round(plenty)
		added, eliminated = added+tally.Added, eliminated+tally.Eliminated
	}
	if added == 0 || eliminated > 0 || trial.Bound() < 16 {
		t.Errorf("%d added and %d eliminated, up to the bound %d", added, eliminated, trial.Bound())
	}
}
