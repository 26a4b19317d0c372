package portfolio

import (
	"context"
	"iter"
	"math/bits"

	"github.com/psat/psat/cnf"
)

// Models yields the models of the clauses and the assumptions, each once. If show
// is not nil, it yields one for each way to set those variables; else all count,
// used or not, up to the highest that was added or assumed.
//
// If the list is cut short, its last pair is nil and what Solve would have given
// as an error or as the Reason. The limits on conflicts, decisions and ticks
// count for each model. Listing works on a copy of the clauses, so it leaves the
// solver as it was and free for other calls, and it writes no proof.
func (s *Solver) Models(ctx context.Context, show []cnf.Var, assumptions ...cnf.Lit) iter.Seq2[*cnf.Model, error] {
	return func(yield func(*cnf.Model, error) bool) {
		for f, err := range s.families(ctx, show, assumptions) {
			if err != nil {
				yield(nil, err)
				return
			}
			for model := range f.members() {
				if ctx.Err() != nil {
					yield(nil, context.Cause(ctx))
					return
				}
				if !yield(model, nil) {
					return
				}
			}
		}
	}
}

func (s solverHandle) FreeVariables(ctx context.Context, show []cnf.Var, assumptions ...cnf.Lit) iter.Seq2[int, error] {
	return func(yield func(int, error) bool) {
		for f, err := range s.families(ctx, show, assumptions) {
			if !yield(f.size(), err) {
				return
			}
		}
	}
}

// family is a model, with the shown variables that can have any values in it.
type family struct {
	model        *cnf.Model
	vars         cnf.Var // of its members
	free, unused []cnf.Var
}

func (f family) size() int { return len(f.free) + len(f.unused) }

// members yields the models in the order of a Gray code, in which each step flips one variable.
// It changes only the free variables of the family's own model.
func (f family) members() iter.Seq[*cnf.Model] {
	return func(yield func(*cnf.Model) bool) {
		for step := uint64(1); yield(f.copyModel()); step++ {
			var flipped cnf.Lit
			switch i := bits.TrailingZeros64(step); {
			case i >= f.size():
				return
			case i < len(f.free):
				flipped = cnf.Lit(f.free[i])
			default:
				flipped = cnf.Lit(f.unused[i-len(f.free)])
			}
			if f.model.Holds(flipped) {
				flipped = -flipped
			}
			f.model.Set(flipped)
		}
	}
}

func (f family) copyModel() *cnf.Model {
	model := cnf.NewModel(f.vars)
	for v := range f.model.TrueVars() {
		model.Set(cnf.Lit(v))
	}
	return model
}
