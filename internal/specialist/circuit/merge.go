package circuit

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/dense"
	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
)

// merge lets the twin stand for the literal, and tells the proof and the workers.
func (s *sweeper) merge(q *query) {
	s.merged[q.lit.Var()] = q.twin ^ q.lit&1
	s.merges++
	name := s.f.Name(q.lit)
	clauses := [][]cnf.Lit{{-name}}
	if q.twin != never {
		clauses = [][]cnf.Lit{{-name, s.f.Name(q.twin)}, {name, -s.f.Name(q.twin)}}
	}
	if s.Proof != nil {
		for _, lemma := range q.lemmas.Clauses() {
			s.Proof.Add(lemma)
		}
		for _, clause := range clauses {
			s.Proof.Add(clause)
		}
		for _, lemma := range q.lemmas.Clauses() {
			if len(lemma) > 1 {
				s.Proof.Delete(lemma)
			}
		}
	}
	for _, clause := range clauses {
		s.Learn(clause)
	}
}

// find returns the literal or constant that stands for a literal.
func (s *sweeper) find(l flat.Lit) flat.Lit {
	for l < never && s.merged[l.Var()].Var() != l.Var() {
		l = s.merged[l.Var()] ^ l&1
	}
	return l
}

// appendMerged appends what merging leaves of a clause to an empty list. It reports false if that is true.
func (s *sweeper) appendMerged(lits []flat.Lit, c flat.Clause) ([]flat.Lit, bool) {
	for _, l := range s.f.Lits(c) {
		if l = s.find(l); l == always {
			return lits, false
		} else if l != never {
			lits = append(lits, l)
		}
	}
	return dense.Normalize(lits)
}

// answer returns a model that simulation has met, or refutes the formula if merging has
// emptied a constraint.
func (s *sweeper) answer() task.Answer {
	if s.model != nil {
		return task.Answer{Status: cnf.Satisfiable, Model: s.model}
	}
	units := map[flat.Lit]bool{}
	for _, c := range s.Constraints {
		s.Spend(2)
		switch lits, open := s.appendMerged(nil, c); {
		case open && len(lits) == 0:
			return task.Answer{Status: cnf.Unsatisfiable, Prove: func(*task.Prover) {}}
		case open && len(lits) == 1 && units[lits[0].Not()]:
			return task.Answer{Status: cnf.Unsatisfiable, Prove: func(p *task.Prover) { p.Add(s.f.Name(lits[0])) }}
		case open && len(lits) == 1:
			units[lits[0]] = true
		}
	}
	return task.Answer{}
}

// search solves the merged formula.
func (s *sweeper) search() task.Answer {
	merged := s.NewFormula()
	var names []cnf.Lit
	var lits []flat.Lit
	for c := range s.f.Len() {
		var open bool
		s.Spend(2)
		if lits, open = s.appendMerged(lits[:0], c); open {
			names = s.f.AppendNames(names[:0], lits...)
			task.Add(merged, names...)
		}
	}
	answer := s.Search(merged, nil)
	for v := flat.Var(0); v < s.f.Vars() && answer.Model != nil; v++ {
		if l := s.find(v.Positive()); l == always || l != never && answer.Model.Holds(s.f.Name(l)) {
			answer.Model.Set(s.f.Name(v.Positive()))
		} else {
			answer.Model.Set(-s.f.Name(v.Positive()))
		}
	}
	return answer
}
