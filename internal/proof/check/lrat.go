package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/sys/mem"
)

// hinted checks an LRAT proof as it streams by, keeping only the live clauses.
type hinted struct {
	dictionary
	clauses     table[proof.ID, []lit] // not nil, even if empty
	occurrences []int                  // by literal, in the live clauses
	values      values
	trail       []lit
	latest      proof.ID
	rat         int // lemmas that are only RAT
	strict      bool
}

func (c *checker) checkLRAT(steps stepSource, v *Verdict) error {
	memory := &mem.Ledger{Source: c.budget}
	defer memory.Close()
	h := &hinted{dictionary: newDictionary(memory, memory, c.formula), clauses: newTable[proof.ID, []lit](memory, c.formula.Len()), strict: c.Strict}
	for i, clause := range c.formula.Clauses() {
		h.keep(proof.ID(i+1), h.read(clause))
	}
	for {
		step, err := steps.next()
		switch {
		case err != nil:
			return err
		case step == nil:
			return errNoRefutation
		case step.Delete:
			h.drop(step.Hints)
			continue
		}
		v.Lemmas++
		v.Checked++
		if err := h.add(step); err != nil {
			return failAt(steps.format, step.Place, fmt.Sprintf("lemma %d, %s: %v", step.ID, show(step.Clause), err))
		}
		if len(step.Clause) == 0 {
			v.RAT = h.rat
			return nil
		}
	}
}

func (h *hinted) read(clause []cnf.Lit) []lit {
	lits, _ := h.translate(clause)
	h.values, h.occurrences = mem.Lengthen(h.memory, h.values, h.literals()), mem.Lengthen(h.memory, h.occurrences, h.literals())
	h.trail = mem.Reach(h.memory, h.trail, h.literals()/2)
	return lits
}

// clauseBytes allows for the allocator's rounding, and for the gaps that deletions leave.
func clauseBytes(lits []lit) int64 { return 8 + 6*int64(len(lits)) }

func (h *hinted) keep(id proof.ID, lits []lit) {
	h.memory.Reserve(clauseBytes(lits))
	h.clauses.put(id, append([]lit{}, lits...))
	h.latest = id
	for _, l := range lits {
		h.occurrences[l]++
	}
}

// drop ignores an ID that is not there: deleting cannot make a proof unsound.
func (h *hinted) drop(ids []proof.ID) {
	for _, id := range ids {
		if lits := h.clauses.get(id); lits != nil {
			h.clauses.remove(id)
			h.memory.Release(clauseBytes(lits))
			for _, l := range lits {
				h.occurrences[l]--
			}
		}
	}
}

func (h *hinted) add(step *proof.Step) error {
	if step.ID <= 0 || h.clauses.get(step.ID) != nil || h.strict && step.ID <= h.latest {
		return errors.New("its number is not a new one")
	}
	lits := h.read(step.Clause)
	defer h.undo(0)
	hints, groups := splitHints(step.Hints)
	refuted, err := h.refutes(lits, noLit, hints)
	if err == nil && !refuted {
		h.rat++
		err = h.checkRAT(lits, groups)
	}
	if err == nil {
		h.keep(step.ID, lits)
	}
	return err
}

const noLit = ^lit(0)

// splitHints cuts before the first negative hint.
func splitHints(all []proof.ID) (hints, rest []proof.ID) {
	if i := slices.IndexFunc(all, func(id proof.ID) bool { return id < 0 }); i >= 0 {
		return all[:i], all[i:]
	}
	return all, nil
}

func (h *hinted) undo(length int) {
	for _, l := range h.trail[length:] {
		h.values.unset(l)
	}
	h.trail = h.trail[:length]
}

func (h *hinted) assign(l lit) {
	h.values.set(l)
	h.trail = append(h.trail, l)
}

// refutes makes the literals false, but for one, and reports whether that or
// the hints then lead to a conflict.
func (h *hinted) refutes(lits []lit, except lit, hints []proof.ID) (bool, error) {
	for _, l := range lits {
		if l != except && h.values[l] == isTrue {
			return true, nil
		} else if l != except && h.values[l] == unassigned {
			h.assign(l.not())
		}
	}
	for i, id := range hints {
		hint, unit := h.clauses.get(id), noLit
		if hint == nil {
			return false, fmt.Errorf("hint %d is not a clause at this point", id)
		}
		for _, l := range hint {
			if h.values[l] != isFalse && unit != noLit {
				return false, fmt.Errorf("hint %d is neither unit nor false", id)
			} else if h.values[l] != isFalse {
				unit = l
			}
		}
		switch {
		case unit == noLit && h.strict && i < len(hints)-1:
			return false, fmt.Errorf("hint %d is false, but is not the last", id)
		case unit == noLit:
			return true, nil
		case h.values[unit] == unassigned:
			h.assign(unit)
		case h.strict:
			return false, fmt.Errorf("hint %d is already satisfied", id)
		}
	}
	return false, nil
}

// checkRAT requires that the lemma's resolvent on its first literal is refuted
// with every live clause. Each group of hints names one, negated.
func (h *hinted) checkRAT(lemma []lit, groups []proof.ID) error {
	errOpen := errors.New("its hints do not end in a conflict")
	if len(lemma) == 0 {
		return errOpen
	}
	against, base := lemma[0].not(), len(h.trail)
	refutes := func(candidate []lit, hints []proof.ID) (bool, error) {
		defer h.undo(base)
		return h.refutes(candidate, against, hints)
	}
	listed := map[proof.ID]bool{}
	for len(groups) > 0 {
		id := -groups[0]
		var hints []proof.ID
		hints, groups = splitHints(groups[1:])
		candidate := h.clauses.get(id)
		if !slices.Contains(candidate, against) {
			return fmt.Errorf("hint %d is not a clause that resolves with it", -id)
		}
		if refuted, err := refutes(candidate, hints); err != nil {
			return err
		} else if !refuted {
			return fmt.Errorf("the hints after %d do not end in a conflict", -id)
		}
		listed[id] = true
	}
	if len(listed) == h.occurrences[against] {
		return nil
	}
	// Some tools leave out the clauses that need no hints.
	for id, candidate := range h.clauses.all() {
		if listed[id] || !slices.Contains(candidate, against) {
			continue
		}
		if refuted, _ := refutes(candidate, nil); !refuted && len(listed) == 0 {
			return errOpen
		} else if !refuted {
			return fmt.Errorf("it has no hints for its resolvent with clause %d", id)
		}
	}
	return nil
}
