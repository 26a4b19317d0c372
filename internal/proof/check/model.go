package check

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/sys/unpack"
)

// assignment is a model that may leave variables out.
type assignment struct {
	values table[cnf.Var, value]
	// repeats are the literals that it has been given again.
	repeats int
}

func valueOf(l cnf.Lit) value { return value(l / cnf.Lit(l.Var())) }

func (a *assignment) holds(l cnf.Lit) bool {
	val := a.values.get(l.Var())
	return val != unassigned && (val == isTrue) == (l > 0)
}

func (a *assignment) set(l cnf.Lit) error {
	switch {
	case !l.Valid():
		return fmt.Errorf("%d is not a literal", l)
	case a.holds(-l):
		return fmt.Errorf("the model makes variable %d both true and false", l.Var())
	case !a.holds(l):
		a.values.put(l.Var(), valueOf(l))
	case a.repeats == spareLiterals:
		return fmt.Errorf("the model repeats more than %d literals", spareLiterals)
	default:
		a.repeats++
	}
	return nil
}

// export makes the variables that it leaves out false, as it does those beyond the last.
func (a *assignment) export(last cnf.Var) *cnf.Model {
	model := new(cnf.Model)
	for v, val := range a.values.all() {
		if val == isTrue && v <= last {
			model.Set(cnf.Lit(v))
		}
	}
	return model
}

// complete sets the helpers of the formula's "x" lines, whatever the model says of them.
func (a *assignment) complete(f *cnf.Formula) {
	if f.OwnVars() == f.Vars() {
		return
	}
	model := a.export(f.OwnVars())
	f.Complete(model)
	for l := cnf.Lit(f.OwnVars()) + 1; l.Var() <= f.Vars(); l++ {
		a.values.remove(l.Var())
		if model.Holds(l) {
			a.values.put(l.Var(), isTrue)
		} else {
			a.values.put(l.Var(), isFalse)
		}
	}
}

// ReadModel returns the first model in a solver's output, which may be compressed, up to
// the last variable. Those that it leaves out are false.
func ReadModel(output io.Reader, last cnf.Var, budget *mem.Budget) (model *cnf.Model, err error) {
	defer mem.Catch(&err, ErrMemory)
	stream, err := unpack.Open(output, budget)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	r := &answerReader{input: bufio.NewReader(unpack.UTF8(stream)), expected: int(last), memory: mem.Ledger{Source: budget}}
	head, _ := r.input.Peek(r.input.Size()) // an error comes again with the next read
	r.bare = firstLine(head) != nil && !isAnswer(head)
	r.found = func(a *assignment) error {
		if model == nil {
			model = a.export(last)
		}
		return nil
	}
	err = r.read()
	return model, err
}

// Models checks every model in a solver's output, which is not compressed.
func Models(ctx context.Context, f *cnf.Formula, output io.Reader, opts Options) (verdict *Verdict, err error) {
	defer mem.Catch(&err, ErrMemory)
	return newChecker(ctx, f, opts).models(bufio.NewReader(output), false)
}

// models is told whether the literals come without a "v".
func (c *checker) models(input *bufio.Reader, bare bool) (*Verdict, error) {
	r := &answerReader{input: input, expected: min(int(c.formula.Vars()), c.formula.Literals()), bare: bare, memory: mem.Ledger{Source: c.budget}}
	r.found = func(a *assignment) error {
		a.complete(c.formula)
		for i, clause := range c.formula.Clauses() {
			if !slices.ContainsFunc(clause, a.holds) {
				return r.falsifies(i, clause)
			}
		}
		return context.Cause(c.ctx)
	}
	if err := r.read(); err != nil {
		return nil, err
	}
	return &Verdict{Status: cnf.Satisfiable, Kind: "model", Models: r.models}, nil
}

func (r *answerReader) falsifies(index int, clause []cnf.Lit) error {
	which := "the model"
	if r.models > 1 {
		which = fmt.Sprintf("model %d", r.models)
	}
	return &RejectionError{Cause: fmt.Sprintf("%s does not satisfy clause %d, %s", which, index+1, show(clause))}
}
