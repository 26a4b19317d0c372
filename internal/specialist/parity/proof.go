package parity

import (
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/specialist/task"
)

// A proof that some XORs sum to 0 = 1 writes each as a chain: new variables for the
// sums of its first variables, in rising order. Two chains are added by going along
// both, and showing at each step that their sums and that of a third cancel. Adding
// in a balanced tree takes n log n steps. See Philipp and Rebola-Pardo, "DRAT Proofs
// for XOR Reasoning", JELIA 2016.

// chain is an XOR whose last sum the proof has fixed.
type chain struct {
	vars, sums []cnf.Lit
	odd        bool
}

type prover struct {
	*task.Prover
	zero cnf.Lit // the sum of no variables
}

func (r *recovery) refutation(b *block) task.Answer {
	if r.Proof == nil || r.Unlogged {
		return task.Answer{Status: cnf.Unsatisfiable}
	}
	r.reduce(b, true)
	var parts []chain
	for i, row := 0, b.Row(b.contradiction()); i < len(b.xors); i++ {
		if x := b.xors[i]; row.Has(len(b.vars) + 1 + i) {
			part := chain{odd: x.odd}
			for _, v := range x.vars {
				part.vars = append(part.vars, r.f.Name(v.Positive()))
			}
			parts = append(parts, part)
		}
	}
	if r.NoExtension {
		if plan := planDirect(r.Task, parts); plan != nil {
			return task.Answer{Status: cnf.Unsatisfiable, Prove: func(p *task.Prover) {
				for _, x := range plan {
					x.prove(p)
				}
			}}
		}
	}
	return task.Answer{Status: cnf.Unsatisfiable, Extends: true, Prove: func(out *task.Prover) {
		p := prover{out, out.Fresh()}
		p.Add(-p.zero)
		p.sum(parts)
	}}
}

// sum takes XORs of the input, which have no sums yet.
func (p prover) sum(parts []chain) (total chain) {
	if len(parts) > 1 {
		return p.add(p.sum(parts[:len(parts)/2]), p.sum(parts[len(parts)/2:]))
	}
	for _, v := range parts[0].vars {
		p.lengthen(&total, v)
	}
	p.fix(&total, parts[0].odd, total.vars...)
	return total
}

func (p prover) last(sums []cnf.Lit) cnf.Lit {
	if len(sums) == 0 {
		return p.zero
	}
	return sums[len(sums)-1]
}

func (p prover) lengthen(c *chain, v cnf.Lit) {
	next := p.Fresh()
	for _, clause := range cancelling(next, p.last(c.sums), v) {
		p.Add(clause...)
	}
	c.vars, c.sums = append(c.vars, v), append(c.sums, next)
}

// cancelling returns the clauses that make an even number of three literals true.
func cancelling(a, b, c cnf.Lit) [4][]cnf.Lit {
	return [...][]cnf.Lit{{-a, b, c}, {-a, -b, -c}, {a, -b, c}, {a, b, -c}}
}

func (p prover) fix(c *chain, odd bool, cases ...cnf.Lit) {
	unit := -p.last(c.sums)
	c.odd = odd
	if odd {
		unit = -unit
	}
	p.ByCases([]cnf.Lit{unit}, cases...)
}

func (p prover) add(a, b chain) (total chain) {
	for i, j := 0, 0; i < len(a.vars) || j < len(b.vars); {
		inA := j == len(b.vars) || i < len(a.vars) && a.vars[i] <= b.vars[j]
		inB := i == len(a.vars) || j < len(b.vars) && b.vars[j] <= a.vars[i]
		var v cnf.Lit
		if inA {
			v, i = a.vars[i], i+1
		}
		if inB {
			v, j = b.vars[j], j+1
		}
		if inA != inB {
			p.lengthen(&total, v)
		}
		for _, clause := range cancelling(p.last(total.sums), p.last(a.sums[:i]), p.last(b.sums[:j])) {
			p.ByCases(clause, v)
		}
	}
	p.fix(&total, a.odd != b.odd)
	return total
}
