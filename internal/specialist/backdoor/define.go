package backdoor

import (
	"math/bits"

	"github.com/psat/psat/internal/specialist/flat"
)

// Some clauses define a variable if every assignment to their other variables forces it.
// That is so exactly if they are unsatisfiable without it, which a small DPLL search decides.
// See Fleury and Biere, "Mining Definitions in Kissat with Kittens", FMSD 2022.

// maxBranches limits that search.
const maxBranches = 256

// maskClause has a bit for each positive and each negative literal, over at most 64 variables.
type maskClause struct{ positive, negative uint64 }

type definer struct {
	*residual
	// needed marks the literals that a binary clause leaves as a unit.
	needed []bool
	// bit is by variable, and 0 but for the members.
	bit      []uint64
	members  []flat.Var
	units    []flat.Lit
	clauses  []maskClause
	branches int
}

func newDefiner(r *residual) *definer {
	return &definer{residual: r, needed: make([]bool, r.End()), bit: make([]uint64, r.Vars())}
}

// defines may miss a definition, but never sees one that is not there.
func (d *definer) defines(v flat.Var, clauses []flat.Clause) bool {
	defer d.reset()
	d.spend(4 + 4*len(clauses))
	for _, c := range clauses {
		if d.length[c] == 2 {
			for l := range d.others(c, v) {
				if d.needed[l.Not()] {
					return true
				}
				d.needed[l], d.units = true, append(d.units, l)
			}
		}
	}
	for _, c := range clauses {
		if clause, ok := d.mask(c, v); ok {
			d.clauses = append(d.clauses, clause)
		}
	}
	d.branches = maxBranches
	return d.refutes(0, 0)
}

func (d *definer) reset() {
	for _, l := range d.units {
		d.needed[l] = false
	}
	for _, v := range d.members {
		d.bit[v] = 0
	}
	d.units, d.members, d.clauses = d.units[:0], d.members[:0], d.clauses[:0]
}

// mask returns what the units leave of a clause. It reports false if that is true, or has too many variables.
func (d *definer) mask(c flat.Clause, v flat.Var) (clause maskClause, ok bool) {
	for l := range d.others(c, v) {
		switch {
		case d.needed[l.Not()]:
			continue
		case d.needed[l], d.bit[l.Var()] == 0 && len(d.members) == 64:
			return clause, false
		case d.bit[l.Var()] == 0:
			d.bit[l.Var()], d.members = 1<<len(d.members), append(d.members, l.Var())
		}
		if l.Negative() {
			clause.negative |= d.bit[l.Var()]
		} else {
			clause.positive |= d.bit[l.Var()]
		}
	}
	return clause, true
}

// refutes reports whether no assignment with these variables true and false meets the clauses.
func (d *definer) refutes(ones, zeros uint64) bool {
	var shortest maskClause
	for least := 1; least == 1; {
		d.spend(1 + len(d.clauses)/4)
		least = 65
		for _, c := range d.clauses {
			if c.positive&ones|c.negative&zeros != 0 {
				continue
			}
			c.positive, c.negative = c.positive&^zeros, c.negative&^ones
			length := bits.OnesCount64(c.positive | c.negative)
			switch length {
			case 0:
				return true
			case 1:
				ones, zeros = ones|c.positive, zeros|c.negative
			}
			if length < least {
				least, shortest = length, c
			}
		}
		if least == 65 {
			return false
		}
	}
	d.branches--
	open := shortest.positive | shortest.negative
	bit := open & -open
	one, zero := bit&shortest.positive, bit&shortest.negative
	return d.branches > 0 && d.refutes(ones|one, zeros|zero) && d.refutes(ones|zero, zeros|one)
}
