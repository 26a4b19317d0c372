package check

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// lit is 2v for the v-th variable that the checker has met, and 2v+1 for its
// negation, so that memory follows the variables in use.
type lit uint32

func (l lit) not() lit { return l ^ 1 }

func (l lit) variable() int { return int(l >> 1) }

// value is the truth of a literal.
type value int8

const (
	isFalse    value = -1
	unassigned value = 0
	isTrue     value = 1
)

// values is an assignment, by literal.
type values []value

func (vs values) set(l lit) { vs[l], vs[l.not()] = isTrue, isFalse }

func (vs values) unset(l lit) { vs[l], vs[l.not()] = unassigned, unassigned }

// push is append for an array that is charged to the ledger.
func push[E any](memory *mem.Ledger, s []E, e E) []E {
	if len(s) == cap(s) {
		s = mem.Regrow(memory, s, len(s)+len(s)/4+16)
	}
	return append(s, e)
}

// dictionary numbers the variables as they come.
type dictionary struct {
	memory   *mem.Ledger
	known    table[cnf.Var, lit] // the negative literal, which is never 0
	external []cnf.Var
	inClause []bool // by literal: those of the clause last translated
	clause   []lit
}

// newDictionary charges what only translating needs to the second ledger.
func newDictionary(memory, translating *mem.Ledger, f *cnf.Formula) dictionary {
	return dictionary{memory: memory, known: newTable[cnf.Var, lit](translating, min(int(f.Vars()), f.Literals()))}
}

func (d *dictionary) literals() int { return 2 * len(d.external) }

func (d *dictionary) internal(l cnf.Lit) lit {
	negative := d.known.get(l.Var())
	if negative == 0 {
		negative = lit(d.literals() + 1)
		d.known.put(l.Var(), negative)
		d.external = push(d.memory, d.external, l.Var())
		d.inClause = mem.Lengthen(d.memory, d.inClause, d.literals())
	}
	return negative ^ lit(^uint32(l)>>31)
}

// translate returns the clause without repeated literals, until the next call.
func (d *dictionary) translate(clause []cnf.Lit) (lits []lit, tautology bool) {
	for _, l := range d.clause {
		d.inClause[l] = false
	}
	d.clause = d.clause[:0]
	for _, external := range clause {
		if l := d.internal(external); !d.inClause[l] {
			d.inClause[l] = true
			d.clause = push(d.memory, d.clause, l)
			tautology = tautology || d.inClause[l.not()]
		}
	}
	return d.clause, tautology
}

func (d *dictionary) export(out []cnf.Lit, lits []lit) []cnf.Lit {
	for _, l := range lits {
		out = append(out, cnf.Lit(d.external[l.variable()])*cnf.Lit(1-2*int32(l&1)))
	}
	return out
}
