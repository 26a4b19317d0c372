package cdcl

import "github.com/psat/psat/cnf"

// Every change to the clauses passes through this file on its way to the proof.

// mergedProof is a Proof that other workers may write to as well.
type mergedProof interface {
	// Alone reports whether none does.
	Alone() bool
	// Flush makes sure that the steps so far come before those that others log later.
	Flush()
	// Send comes before a clause is sent. Borrow takes the place of Add for one that is
	// received, and AddCopy for what level 0 leaves of one.
	Send(clause []cnf.Lit)
	Borrow(clause []cnf.Lit)
	AddCopy(clause []cnf.Lit)
	// Exchange calls exchange, and orders the proof around the clauses that it receives.
	Exchange(exchange func())
	// ExchangeAt is Exchange in lockstep.
	ExchangeAt(now int64, exchange func() (horizon int64))
}

func (s *Solver) logAdd(lits []lit) {
	if s.opts.Proof != nil {
		s.opts.Proof.Add(s.numbering.exportAll(lits))
	}
}

// logImport is for a clause from another worker, which is whole unless level 0 has shortened it.
func (s *Solver) logImport(lits []lit, whole bool) {
	switch merged := s.exchange.proof; {
	case merged == nil:
		s.logAdd(lits)
	case whole && len(lits) > 1:
		merged.Borrow(s.numbering.exportAll(lits))
	default:
		merged.AddCopy(s.numbering.exportAll(lits))
	}
}

// logDelete leaves a clause of the formula in the proof if others have it in
// common, or if it is the simplifier's to delete.
func (s *Solver) logDelete(lits []lit, learnt bool) {
	if merged := s.exchange.proof; s.opts.Proof != nil && (learnt || s.opts.Formula == nil && (merged == nil || merged.Alone())) {
		s.opts.Proof.Delete(s.numbering.exportAll(lits))
	}
}

// deferDeletion keeps the worker's own copy of a clause of the formula, to delete it
// from the proof when the next generation takes its place.
func (s *Solver) deferDeletion(lits []lit) {
	if s.opts.Proof != nil && s.opts.Formula != nil {
		_ = s.deferredDeletions.Add(s.numbering.exportAll(lits)...) // the literals are valid
	}
}

func (s *Solver) deleteDeferred() {
	for _, clause := range s.deferredDeletions.Clauses() {
		s.opts.Proof.Delete(clause)
	}
	s.deferredDeletions = cnf.Formula{}
}

// refute records that the empty clause follows.
func (s *Solver) refute() {
	if !s.refuted {
		s.refuted = true
		s.logAdd(nil)
	}
}
