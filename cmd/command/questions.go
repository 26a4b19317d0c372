package command

import (
	"errors"
	"fmt"
	"slices"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/portfolio"
)

// These are the ways to ask more than whether a formula is satisfiable. All run on
// a portfolio.Solver.

func (o *solveOptions) lists() bool { return o.all || o.maxModels > 0 }

func (o *solveOptions) certifies() bool { return o.proof != "" || o.verify }

// assumeOption leaves the assumptions nil if it is not given.
func assumeOption(assumptions *[]cnf.Lit, help string) option {
	return option{name: "assume", value: "LITERALS", repeated: true, spaced: true, help: help, set: func(value string) error {
		lits, err := parseLiterals(value)
		*assumptions = append(append([]cnf.Lit{}, *assumptions...), lits...)
		return err
	}}
}

// checkQuestions refuses options that do not go together.
func (o *solveOptions) checkQuestions() error {
	switch {
	case o.certifies() && o.lists():
		return errors.New("a list of models has no proof: leave out the proof and --verify")
	case o.result != "" && o.lists():
		return errors.New("--result holds one model, not a list")
	}
	return nil
}

// questions are what a file asks beside its clauses.
type questions struct {
	queries queryLog
	show    []cnf.Var // in rising order; nil for all
	// With live, the dialogue answers the queries as they come, if the reader lets it.
	live     bool
	dialogue dialogue
}

// listen returns the callbacks for reading them.
func (q *questions) listen(lists bool) func(*cnf.ReadOptions, reserveFunc) {
	return func(opts *cnf.ReadOptions, reserve reserveFunc) {
		opts.Query = func(query cnf.Query) { q.queries.add(query, reserve) }
		if q.live {
			opts.Dialogue = &q.dialogue
		}
		if lists {
			opts.Show = intoShown(&q.show, reserve)
		}
	}
}

// intoShown returns a callback that keeps the variables to show, in rising order.
func intoShown(show *[]cnf.Var, reserve reserveFunc) func([]cnf.Var) {
	return func(vars []cnf.Var) {
		slices.Sort(vars)
		*show = slices.Compact(vars)
		reserve(4 * int64(cap(vars)))
	}
}

// checkIncremental refuses options that do not go with queries.
func (o *solveOptions) checkIncremental() error {
	switch {
	case o.certifies():
		return fmt.Errorf("%s: the queries of an incremental formula have no proof", inputName(o.input))
	case o.Checkpoint.Path != "":
		return fmt.Errorf("%s: the queries of an incremental formula have no checkpoint", inputName(o.input))
	case o.lists():
		return fmt.Errorf("%s: cannot list the models of an incremental formula", inputName(o.input))
	}
	return nil
}

// ask answers the file's queries or lists its models. It prints all but the last result.
func (j solveJob) ask(f *cnf.Formula, asked *questions, opts portfolio.Options) (last portfolio.Result, err error) {
	incremental := asked.queries.count > 0
	if err := j.checkIncremental(); incremental && err != nil {
		return last, err
	}
	if incremental && !j.anyCube {
		j.report.expectQueries(asked.queries.count)
	}
	if err := j.prepareSolver(f, asked.show); err != nil {
		return last, err
	}
	opts.Memory = j.budget.Rest(0)
	s, err := portfolio.New(opts)
	switch {
	case err != nil:
		return last, err
	case incremental && j.anyCube:
		return j.answerAny(s, f, &asked.queries)
	case incremental:
		return j.answerQueries(s, f, &asked.queries)
	}
	if err := s.AddFormula(f); err != nil {
		return last, err
	}
	if j.all && j.noModel && j.maxModels == 0 {
		return j.countModels(s, asked.show)
	}
	return j.listModels(s, asked.show)
}

// prepareSolver checks the question, and that there is room for a solver's own copy of the clauses.
func (j solveJob) prepareSolver(f *cnf.Formula, show []cnf.Var) error {
	if err := j.checkUnknownVariables(f, j.assumptions, show); err != nil {
		return err
	}
	if j.budget.Left() < f.Bytes() {
		return cnf.ErrMemory
	}
	return nil
}

// checkUnknownVariables warns of variables that the file does not have. Beside the helpers of "x"
// lines, which have taken their numbers, they are an error.
func (j *job) checkUnknownVariables(f *cnf.Formula, assumptions []cnf.Lit, show []cnf.Var) error {
	var complaints []string
	if i := slices.IndexFunc(assumptions, func(l cnf.Lit) bool { return l.Var() > f.OwnVars() }); i >= 0 {
		complaints = append(complaints, fmt.Sprintf("--assume has %d, but the formula has only %d variables", assumptions[i], f.OwnVars()))
	}
	if i := slices.IndexFunc(show, func(v cnf.Var) bool { return v > f.OwnVars() }); i >= 0 {
		complaints = append(complaints, fmt.Sprintf("variable %d is to be shown, but the formula has only %d", show[i], f.OwnVars()))
	}
	for _, complaint := range complaints {
		if f.OwnVars() < f.Vars() {
			return errors.New(complaint)
		}
		j.report.warn(complaint)
	}
	return nil
}

func (j solveJob) listModels(s *portfolio.Solver, show []cnf.Var) (portfolio.Result, error) {
	listed := int64(0)
	for model, err := range s.Models(j.ctx, show, j.assumptions...) {
		if err != nil {
			return j.cutShort(err)
		}
		if err := j.report.listModel(model, show); err != nil {
			return noAnswer(err), nil // the report keeps the error for its end
		}
		listed++
		if listed == j.maxModels {
			return noAnswer(errEnoughModels), nil
		}
	}
	return noAnswer(nil), nil
}

func (j solveJob) countModels(s *portfolio.Solver, show []cnf.Var) (portfolio.Result, error) {
	for free, err := range s.Handle().FreeVariables(j.ctx, show, j.assumptions...) {
		if err != nil {
			return j.cutShort(err)
		}
		if err := j.report.countModels(min(free, maxFree)); err != nil {
			return noAnswer(err), nil // the report keeps the error for its end
		}
		if free > maxFree {
			j.report.notice(errHugeCount.Error())
			return noAnswer(errHugeCount), nil
		}
	}
	return noAnswer(nil), nil
}

// cutShort ends a list, for which a limit is no error.
func (j solveJob) cutShort(err error) (portfolio.Result, error) {
	if j.stopped(err) || errors.Is(err, cdcl.ErrLimit) {
		return noAnswer(err), nil
	}
	return portfolio.Result{}, err
}

var errEnoughModels = errors.New("--max-models reached")
