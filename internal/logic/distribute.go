package logic

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// maxWork bounds the literals that distribution handles, those that it drops included.
const maxWork = 50 * MaxLiterals

// clauseSet holds clauses, each sorted by variable and holding none twice. No two are the same.
type clauseSet struct {
	list        [][]cnf.Lit
	seen        map[string]bool
	size, bytes int
}

// A clause is in a set's list, and as a key in its map.
const bytesPerClause, bytesPerLiteral = 128, 8

// distributor makes the clauses of a formula in negation normal form.
type distributor struct {
	store   *Store
	made    map[*Normal][][]cnf.Lit
	work    int
	refused bool
}

// CNF returns an equivalent conjunction of clauses, by distribution. Tautologies and
// repeats are dropped, but it is not the shortest.
func (s *Store) CNF(f Formula) (*Normal, error) { return s.distribute(f, false, "CNF") }

// DNF is the dual of CNF.
func (s *Store) DNF(f Formula) (*Normal, error) { return s.distribute(f, true, "DNF") }

func (s *Store) distribute(f Formula, outerOr bool, form string) (_ *Normal, err error) {
	defer mem.Catch(&err, ErrMemory)
	// The terms of a DNF are the negated clauses of the negation, whose exclusive ors
	// have the better shape for that.
	sign := cnf.Lit(1)
	if outerOr {
		f, sign = f.Not(), -1
	}
	d := distributor{store: s, made: map[*Normal][][]cnf.Lit{}}
	clauses := d.of(s.normalize(f))
	if d.refused {
		return nil, tooLarge(fmt.Sprintf("distribution makes more than %d literals on the way to the %s", MaxLiterals, form))
	}
	parts := make([]*Normal, len(clauses))
	for i, clause := range clauses {
		lits := make([]*Normal, len(clause))
		for k, l := range clause {
			lits[k] = s.leaf(sign * l)
		}
		parts[i] = s.combine(!outerOr, lits...)
	}
	return s.combine(outerOr, parts...), nil
}

// add sorts a clause in place and takes it in, unless it is a tautology or a repeat.
func (d *distributor) add(to *clauseSet, clause []cnf.Lit) {
	d.work += 1 + len(clause)
	if d.work > maxWork {
		d.refused = true
	}
	slices.SortFunc(clause, func(a, b cnf.Lit) int { return cmp.Or(cmp.Compare(a.Var(), b.Var()), cmp.Compare(a, b)) })
	clause = slices.Compact(clause)
	key := make([]byte, 0, 4*len(clause))
	for i, l := range clause {
		if i > 0 && clause[i-1] == -l {
			return
		}
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	if !to.seen[string(key)] {
		d.store.charge(bytesPerClause + bytesPerLiteral*cap(clause))
		to.bytes += bytesPerClause + bytesPerLiteral*cap(clause)
		to.seen[string(key)], to.list, to.size = true, append(to.list, clause), to.size+len(clause)
		d.refused = d.refused || to.size > MaxLiterals
	}
}

func (d *distributor) of(n *Normal) [][]cnf.Lit {
	if n.lit != 0 {
		return [][]cnf.Lit{{n.lit}}
	}
	clauses, known := d.made[n]
	if !known && !d.refused {
		d.store.charge(bytesPerClause)
		if n.or {
			clauses = d.product(flatten(nil, n))
		} else {
			clauses = d.union(flatten(nil, n))
		}
		d.made[n] = clauses
	}
	return clauses
}

// flatten sees through parentheses around the same operator.
func flatten(list []*Normal, n *Normal) []*Normal {
	for _, part := range n.parts {
		if part.lit == 0 && part.or == n.or {
			list = flatten(list, part)
		} else {
			list = append(list, part)
		}
	}
	return list
}

func (d *distributor) union(parts []*Normal) [][]cnf.Lit {
	all := clauseSet{seen: map[string]bool{}}
	for _, part := range parts {
		for _, clause := range d.of(part) {
			d.add(&all, clause)
			if d.refused {
				return nil
			}
		}
	}
	return all.list
}

// product starts from the parts that are a single clause, so a long clause is made in one go.
func (d *distributor) product(parts []*Normal) [][]cnf.Lit {
	var common []cnf.Lit
	var factors [][][]cnf.Lit
	for _, part := range parts {
		switch clauses := d.of(part); len(clauses) {
		case 0:
			return nil
		case 1:
			common = append(common, clauses[0]...)
		default:
			factors = append(factors, clauses)
		}
	}
	all := clauseSet{seen: map[string]bool{}}
	d.add(&all, common)
	for _, factor := range factors {
		so := all
		all = clauseSet{seen: map[string]bool{}}
		for _, a := range so.list {
			for _, b := range factor {
				d.add(&all, slices.Concat(a, b))
				if d.refused {
					return nil
				}
			}
		}
		d.store.memory.Release(int64(so.bytes))
	}
	return all.list
}
