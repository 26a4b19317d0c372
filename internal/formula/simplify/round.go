package simplify

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/dense"
	"github.com/psat/psat/internal/param"
	"github.com/psat/psat/internal/sys/mem"
)

// round is the formula while it is being simplified.
type round struct {
	*Simplifier
	tuning param.Simplifier
	next   Generation
	memory mem.Ledger

	index  dense.Index
	vars   []varState
	values []value // by literal
	marks  []bool  // by literal; all false between uses
	// units[applied:] have yet to be removed from the clauses.
	units   []lit
	applied int
	refuted bool

	arena       arena
	occurrences occurrences
	congruence  congruence
	// touched, if set, is told of each variable that loses a clause.
	touched func(variable)

	ticks, reported, limit int64

	// Scratch for export, derive and its callers, and changes to many clauses.
	exported       []cnf.Lit
	tidied, edited []lit
	affected       []ref
}

type varState struct {
	name cnf.Var
	// equal is the literal that has replaced the positive one, or that itself.
	equal lit
	// pending are the techniques that have not seen its present clauses.
	pending Techniques
	frozen  bool
}

// abandoned is the panic that ends a round at Spend's word.
type abandoned struct{}

const ticksPerReport = 1 << 16

func (r *round) enabled(t Techniques) bool { return r.Disabled&t == 0 }

// spend counts work. It may end the round.
func (r *round) spend(ticks int) {
	r.ticks += int64(ticks)
	if r.ticks-r.reported >= ticksPerReport {
		r.report()
	}
}

func (r *round) report() {
	spent := r.ticks - r.reported
	r.reported = r.ticks
	if r.Spend != nil && !r.Spend(spent) {
		panic(abandoned{})
	}
}

// mayGoOn reports whether the technique at work has ticks left, and a point.
func (r *round) mayGoOn() bool { return r.ticks < r.limit && !r.refuted }

func (r *round) literals() lit { return lit(2 * len(r.vars)) }

func (r *round) state(l lit) *varState { return &r.vars[l.Var()] }

// occurs reports whether the variable is still in a clause.
func (r *round) occurs(v variable) bool { return r.countBoth(v) > 0 }

func (r *round) load(from *Generation, derived *cnf.Formula) {
	f := from.Formula
	r.next = Generation{extension: &Extension{earlier: from.extension}, bound: min(from.bound, r.tuning.EliminateBound)}
	if r.Proof != nil {
		r.next.Retired = new(cnf.Formula)
	}
	r.newest = max(r.newest, f.Vars())
	r.index.Init(&r.memory, f, func(int) bool { r.spend(1024); return false })
	used := len(r.index.Vars)
	room := used + r.newVariablesFor(used, f.Literals())
	r.vars = mem.Alloc[varState](&r.memory, room)[:used]
	r.values, r.marks = mem.Alloc[value](&r.memory, 2*room), mem.Alloc[bool](&r.memory, 2*room)
	r.occurrences.lists = mem.Alloc[occurrenceList](&r.memory, 2*room)
	for v, name := range r.index.Vars {
		r.vars[v] = varState{name: name, equal: variable(v).Positive(), pending: from.pendingFor(v, name), frozen: r.Frozen[name]}
	}
	r.arena.init(&r.memory, headerWords*f.Len()+f.Literals())
	for _, clause := range f.Clauses() {
		if lits, ok := r.translate(clause); !ok {
			continue
		} else if len(lits) > 1 {
			r.store(lits, isInherited)
		} else {
			r.add(lits)
		}
	}
	r.connectAll()
	for _, clause := range derived.Clauses() {
		if lits, ok := r.translate(clause); ok {
			r.derive(lits)
		}
	}
	r.index.Free(&r.memory)
}

// translate returns the clause in order and without repeats, or false for a tautology.
func (r *round) translate(clause []cnf.Lit) ([]lit, bool) {
	r.spend(1 + len(clause)/2)
	lits := r.edited[:0]
	for _, l := range clause {
		code, used := r.index.Literal(l)
		if !used {
			return nil, false
		}
		lits = append(lits, code)
	}
	r.edited = lits
	return dense.Normalize(lits)
}

// export returns the clause in the caller's numbers, until the next call.
func (r *round) export(lits ...lit) []cnf.Lit {
	r.exported = r.exported[:0]
	for _, l := range lits {
		r.exported = append(r.exported, cnf.Lit(r.state(l).name)*(1-2*cnf.Lit(l&1)))
	}
	return r.exported
}

func (r *round) logAdd(lits ...lit) {
	if r.Proof != nil {
		r.Proof.Add(r.export(lits...))
	}
}

func (r *round) logDelete(lits ...lit) {
	if r.Proof != nil {
		r.Proof.Delete(r.export(lits...))
	}
}

// retire leaves a clause in the proof for the workers that may still need it.
func (r *round) retire(lits ...lit) {
	if r.Proof != nil && !r.Restorable {
		mustAdd(r.next.Retired, r.export(lits...))
	}
}
