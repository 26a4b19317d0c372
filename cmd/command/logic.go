package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/logic"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/stop"
	"github.com/psat/psat/internal/sys/unpack"
	"github.com/psat/psat/portfolio"
)

// exitRefuted is the exit code of a claim that has a counterexample.
const exitRefuted = 2

var logicCommand = &command{
	name:    "psat logic",
	summary: "reason about formulas with named variables",
	usage:   "psat logic [options] TASK [FORMULA...]",
	description: `A formula is an argument, @FILE, or standard input if it is "-" or left out.
Its operators, from the tightest to the loosest:

  ¬ ! ~ not    ∧ & and    ⊕ ^ xor    ∨ | or    → ->    ↔ <->

The exit code of sat is 10, 20 or 0, as that of psat. That of valid, entails and
equiv is 0 if the claim holds and 2 if it does not. An error gives 1.

Examples:
  psat logic sat '(rain -> wet) & rain & !dry'
  psat logic equiv '¬(a ∧ b)' '¬a ∨ ¬b'
  psat logic tseitin @puzzle.txt | psat explain`,
	topics:     []topic{tasksTopic()},
	newOptions: func() commandOptions { return new(logicOptions) },
}

type logicOptions struct {
	limits
	task     *logicTask
	formulas []string
	jobs     int
	seed     uint64
	ascii    bool
}

func (o *logicOptions) table() []option {
	return []option{
		jobsOption(&o.jobs), timeOption(&o.timeout), memoryOption(&o.memory), seedOption(&o.seed),
		{name: "ascii", help: "write normal forms with ! & |", set: toggle(&o.ascii)},
	}
}

type logicJob struct {
	*job
	*logicOptions
}

func (j logicJob) solver() portfolio.Options { return j.withLimits(portfolio.Options{Seed: j.seed}) }

// logicTask is a word after "psat logic". Its answer is printed by what do returns.
type logicTask struct {
	cdcl.Choice
	formulas int
	do       func(j logicJob, s *logic.Store, f []logic.Formula) (reply, error)
}

type reply struct {
	exitCode int
	write    func(io.Writer) error
}

var logicTasks = []logicTask{
	{cdcl.Choice{Name: "sat", Help: "find a model"}, 1, satisfy},
	{
		cdcl.Choice{Name: "valid", Help: "is the formula always true? If not, give a counterexample"}, 1,
		claim("valid", "not valid", func(_ *logic.Store, f []logic.Formula) logic.Formula { return f[0].Not() }),
	},
	{
		cdcl.Choice{Name: "entails", Help: "is the second formula true whenever the first is?"}, 2,
		claim("entails", "does not entail", func(s *logic.Store, f []logic.Formula) logic.Formula { return s.And(f[0], f[1].Not()) }),
	},
	{
		cdcl.Choice{Name: "equiv", Help: "do two formulas always have the same value?"}, 2,
		claim("equivalent", "not equivalent", func(s *logic.Store, f []logic.Formula) logic.Formula { return s.Xor(f...) }),
	},
	{cdcl.Choice{Name: "table", Help: "print the truth table"}, 1, tabulate},
	{cdcl.Choice{Name: "nnf", Help: "print the negation normal form"}, 1, normalForm((*logic.Store).NNF)},
	{cdcl.Choice{Name: "cnf", Help: "print the conjunctive normal form, by distribution"}, 1, normalForm((*logic.Store).CNF)},
	{cdcl.Choice{Name: "dnf", Help: "print the disjunctive normal form, by distribution"}, 1, normalForm((*logic.Store).DNF)},
	{cdcl.Choice{Name: "tseitin", Help: "write DIMACS of linear size, with the names in comments"}, 1, encode},
}

func tasksTopic() topic {
	t := topic{title: "Tasks of psat logic"}
	for _, task := range logicTasks {
		t.terms = append(t.terms, task.Choice)
	}
	return t
}

func (o *logicOptions) complete(words []string, _ map[string]bool) error {
	if len(words) == 0 {
		return errors.New("psat logic needs a task, such as sat, valid or cnf: see psat logic --help")
	}
	name, err := choiceOf[string]("task", tasksTopic().terms)(words[0])
	if err != nil {
		return err
	}
	o.task, o.formulas = &logicTasks[slices.IndexFunc(logicTasks, func(t logicTask) bool { return t.Name == name })], words[1:]
	if len(o.formulas) == 0 && o.task.formulas == 1 {
		o.formulas = []string{"-"}
	}
	switch {
	case len(o.formulas) != o.task.formulas:
		count := [...]string{1: "one formula", 2: "two formulas"}[o.task.formulas]
		return fmt.Errorf("psat logic %s takes %s, not %d: quote one that has spaces", name, count, len(o.formulas))
	case slices.Equal(o.formulas, []string{"-", "-"}):
		return errors.New("only one formula can be standard input")
	}
	return nil
}

func (o *logicOptions) run(p *process) (exitCode int, err error) {
	j := logicJob{p.newSolvingJob(o.limits, o.jobs, reportOptions{}), o}
	answer, err := stop.Await(j.watch, stopGrace, func() (answer reply, err error) {
		store, formulas := logic.NewStore(j.budget), make([]logic.Formula, len(j.formulas))
		for i := range formulas {
			if formulas[i], err = j.parseFormula(store, i); err != nil {
				return answer, err
			}
		}
		return j.task.do(j, store, formulas)
	})
	if j.stopped(err) && j.task.Name == "sat" {
		answer = unknown(j, err)
	} else if err != nil {
		return exitError, err
	}
	return answer.exitCode, j.report.finish(func() error { return answer.write(j.report.out) })
}

// parseFormula takes an argument that is no formula for a file, if there is one of that name.
func (j logicJob) parseFormula(store *logic.Store, i int) (logic.Formula, error) {
	text, source := j.formulas[i], "formula"
	if len(j.formulas) > 1 {
		source = fmt.Sprintf("formula %d", i+1)
	}
	path, isFile := strings.CutPrefix(text, "@")
	if info, err := os.Stat(text); !isFile && err == nil && !info.IsDir() {
		if _, err := logic.NewStore(nil).Parse(text); err != nil {
			isFile = true
		} else {
			j.report.warn(fmt.Sprintf("%s is read as a formula: the file is @%[1]s", naming.Printable(text)))
		}
	}
	if isFile && path == "" {
		return logic.False, errors.New("the name of a file is empty")
	} else if isFile || text == "-" {
		var err error
		source = naming.Printable(path)
		if path == "-" {
			source = "standard input"
		}
		if text, err = j.readText(path); err != nil {
			return logic.False, fmt.Errorf("cannot read the formula: %w", err)
		}
	}
	f, err := store.Parse(text)
	if _, placed := errors.AsType[*logic.SyntaxError](err); placed {
		return f, fmt.Errorf("%s:%w", source, err)
	} else if err != nil {
		return f, fmt.Errorf("%s: %w", source, err)
	}
	return f, nil
}

// readText reads a file, or for "-" standard input, up to just beyond the limit.
func (j logicJob) readText(path string) (_ string, err error) {
	defer mem.Catch(&err, logic.ErrMemory)
	from, err := j.open(path)
	if err != nil {
		return "", err
	}
	stream, err := unpack.Open(from.Reader, j.budget)
	if err != nil {
		return "", err
	}
	defer stream.Close()
	memory, decoded := mem.Ledger{Source: j.budget}, unpack.UTF8(stream)
	defer memory.Close()
	var text []byte
	for err == nil && len(text) <= logic.MaxText {
		text = mem.RoomFor(&memory, text, 1<<16)
		var n int
		n, err = decoded.Read(text[len(text):cap(text)])
		text = text[:len(text)+n]
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	if !j.budget.Reserve(int64(len(text))) {
		return "", logic.ErrMemory
	}
	return string(text), nil
}

// verdict prints a line, and then the model by name if there is one.
func verdict(exitCode int, line string, s *logic.Store, model *cnf.Model) reply {
	return reply{exitCode, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, line)
		for v := 1; model != nil && v <= len(s.Names()) && err == nil; v++ {
			_, err = fmt.Fprintf(w, "%s = %t\n", s.Names()[v-1], model.Holds(cnf.Lit(v)))
		}
		return err
	}}
}

func unknown(j logicJob, reason error) reply {
	j.report.warn(reason.Error())
	return verdict(int(cnf.Unknown), "unknown", nil, nil)
}

func satisfy(j logicJob, s *logic.Store, f []logic.Formula) (reply, error) {
	result, err := s.Solve(j.ctx, f[0], j.solver())
	if result.Reason != nil {
		return unknown(j, result.Reason), err
	}
	return verdict(int(result.Status), strings.ToLower(result.Status.String()), s, result.Model), err
}

// claim makes a task that holds if its opposite has no model.
func claim(holds, fails string, opposite func(*logic.Store, []logic.Formula) logic.Formula) func(logicJob, *logic.Store, []logic.Formula) (reply, error) {
	return func(j logicJob, s *logic.Store, f []logic.Formula) (reply, error) {
		result, err := s.Solve(j.ctx, opposite(s, f), j.solver())
		switch {
		case err != nil:
			return reply{}, err
		case result.Status == cnf.Unknown:
			return reply{}, result.Reason
		case result.Status == cnf.Unsatisfiable:
			return verdict(0, holds, s, nil), nil
		}
		return verdict(exitRefuted, fails+"; a counterexample:", s, result.Model), nil
	}
}

func tabulate(j logicJob, s *logic.Store, f []logic.Formula) (reply, error) {
	table, err := s.Table(j.ctx, f[0])
	return reply{write: table.Write}, err
}

func normalForm(form func(*logic.Store, logic.Formula) (*logic.Normal, error)) func(logicJob, *logic.Store, []logic.Formula) (reply, error) {
	return func(j logicJob, s *logic.Store, f []logic.Formula) (reply, error) {
		notation := logic.Symbols
		if j.ascii {
			notation = logic.ASCII
		}
		n, err := form(s, f[0])
		return reply{write: func(w io.Writer) error { return s.Write(w, n, notation) }}, err
	}
}

func encode(_ logicJob, s *logic.Store, f []logic.Formula) (reply, error) {
	encoding, err := s.Tseitin(f[0])
	return reply{write: encoding.Write}, err
}
