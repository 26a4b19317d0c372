package simplify

import (
	"fmt"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func TestTheChecksNoticeDamage(t *testing.T) {
	const frozen, free = lit(0), lit(2)
	for complaint, damage := range map[string]func(r *round){
		"<nil>":                   func(*round) {},
		"it is sorted":            func(r *round) { r.lits(firstRef)[1] = r.lits(firstRef)[0].Not() },
		"its signature":           func(r *round) { r.arena.words[firstRef+1] = 0 },
		"the garbage is counted":  func(r *round) { r.arena.words[firstRef] |= lit(isGarbage) },
		"the cursor":              func(r *round) { r.congruence.cursor = firstRef + 1 },
		"has its live clauses":    func(r *round) { r.arena.words = appendClause(r.arena.words, []lit{frozen, free}, 0) },
		"clauses are counted":     func(r *round) { r.occurrences.lists[free].live++ },
		"no literal is marked":    func(r *round) { r.scouts[0].marks.set(free) },
		"the opposite value":      func(r *round) { r.values[free] = isTrue },
		"each section":            func(r *round) { r.arena.starts = append(r.arena.starts, firstRef+1) },
		"a rewritten variable":    func(r *round) { r.assign(free); r.rewritten++ },
		"substituted variable is": func(r *round) { r.equate(frozen, free) },
		"a frozen variable":       func(r *round) { r.setAside(frozen, frozen) },
	} {
		r := (&Simplifier{Frozen: map[cnf.Var]bool{1: true}}).newRound()
		r.load(First(formulas.Pigeons(3).Formula()), new(cnf.Formula))
		damage(r)
		if got := panicOf(r.checkAll); !strings.Contains(got, complaint) {
			t.Errorf("got %q, want %q", got, complaint)
		}
		r.memory.Close()
	}
}

func panicOf(f func()) (text string) {
	defer func() { text = fmt.Sprint(recover()) }()
	f()
	return ""
}
