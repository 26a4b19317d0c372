// Package tasks lets a test call the parts of a specialist.
package tasks

import (
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
)

// Idle returns a task on the clauses that spends ticks without ever pausing, so that the
// test's own goroutine can work with it.
func Idle(tb testing.TB, clauses formulas.Clauses) *task.Task {
	setting := &task.Setting{Input: clauses.Formula(), Learn: func([]cnf.Lit) {}, Parallel: inTurn}
	t := task.Start(tb.Context(), setting, func(*task.Task) task.Answer { return task.Answer{} })
	defer t.Close()
	t.Resume(1 << 62)
	return t
}

func inTurn(n int, do func(int)) {
	for i := range n {
		do(i)
	}
}

// Clauses returns some clauses of a flat formula, in the input's numbers.
func Clauses(f *flat.Formula, some ...flat.Clause) (clauses formulas.Clauses) {
	for _, c := range some {
		clauses = append(clauses, f.AppendNames(nil, f.Lits(c)...))
	}
	return clauses
}

// Implies reports, by brute force, whether each of the consequences follows from the clauses.
func Implies(clauses formulas.Clauses, consequences ...[]cnf.Lit) bool {
	for _, clause := range consequences {
		var denial []cnf.Lit
		for _, l := range clause {
			denial = append(denial, -l)
		}
		if append(formulas.Clauses{}.With(denial...), clauses...).BruteForce() == cnf.Satisfiable {
			return false
		}
	}
	return true
}
