// Package formulas makes seeded formulas for tests, and decides small ones by
// means that share nothing with the solver.
package formulas

import (
	"math/rand/v2"
	"slices"

	"github.com/psat/psat/cnf"
)

// Clauses is a formula that a test can take apart.
type Clauses [][]cnf.Lit

// Of returns a copy of the formula's clauses.
func Of(f *cnf.Formula) Clauses {
	clauses := Clauses{}
	for _, clause := range f.Clauses() {
		clauses = append(clauses, append([]cnf.Lit{}, clause...))
	}
	return clauses
}

// Formula builds the formula. It panics on a literal that is not valid.
func (cs Clauses) Formula() *cnf.Formula {
	f := new(cnf.Formula)
	for _, clause := range cs {
		if err := f.Add(clause...); err != nil {
			panic(err)
		}
	}
	return f
}

// With returns the clauses and a unit clause for each literal.
func (cs Clauses) With(units ...cnf.Lit) Clauses {
	all := slices.Clone(cs)
	for _, l := range units {
		all = append(all, []cnf.Lit{l})
	}
	return all
}

// Source returns the random source for a seed.
func Source(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// Literal draws a literal over the variables 1 to vars.
func Literal(rng *rand.Rand, vars int) cnf.Lit {
	return cnf.Lit((1 + rng.IntN(vars)) * (1 - 2*rng.IntN(2)))
}

// Small draws a formula of at most MaxBruteVars variables, about as often
// satisfiable as not, from several families.
func Small(rng *rand.Rand) Clauses {
	vars := 8 + rng.IntN(MaxBruteVars-7)
	switch rng.IntN(8) {
	case 6:
		inputs := 2 + rng.IntN(vars-4)
		return Miter(rng, inputs, (vars-inputs)/2, 3)
	case 7:
		return slices.Concat(Product(rng, vars), Product(rng, vars), Uniform(rng, vars, 3, 3*vars))
	case 0:
		return untidy(rng, 1+rng.IntN(vars))
	case 1:
		return Uniform(rng, vars, 4, 10*vars+rng.IntN(2*vars))
	case 2:
		return Parity(rng, vars, vars-2+rng.IntN(4))
	case 3:
		return circuit(rng, vars)
	case 4:
		return slices.Concat(Uniform(rng, vars, 2, vars/2), Uniform(rng, vars, 3, 2*vars), Uniform(rng, vars, 5, 8*vars))
	default:
		return Uniform(rng, vars, 3, 4*vars+rng.IntN(2*vars))
	}
}

// Uniform draws clauses of the given width, each over distinct variables.
func Uniform(rng *rand.Rand, vars, width, count int) Clauses {
	clauses := make(Clauses, count)
	for i := range clauses {
		for len(clauses[i]) < width {
			if l := Literal(rng, vars); !slices.Contains(clauses[i], l) && !slices.Contains(clauses[i], -l) {
				clauses[i] = append(clauses[i], l)
			}
		}
	}
	return clauses
}

// untidy has units, repeated literals, tautologies and now and then an empty clause.
func untidy(rng *rand.Rand, vars int) Clauses {
	clauses := make(Clauses, rng.IntN(4*vars))
	for i := range clauses {
		for range min(rng.IntN(200), 1+rng.IntN(5)) {
			clauses[i] = append(clauses[i], Literal(rng, vars))
		}
	}
	return clauses
}

// Parity draws XOR constraints over three variables each.
func Parity(rng *rand.Rand, vars, count int) (clauses Clauses) {
	for _, c := range Uniform(rng, vars, 3, count) {
		clauses = append(clauses, xor(c[0], c[1], c[2])...)
	}
	return clauses
}

func xor(out, a, b cnf.Lit) Clauses {
	return Clauses{{-out, a, b}, {-out, -a, -b}, {out, -a, b}, {out, a, -b}}
}

// circuit draws AND and XOR gates, and constrains their signals.
func circuit(rng *rand.Rand, vars int) Clauses {
	clauses := Uniform(rng, vars, 3, vars)
	for out := cnf.Lit(vars/2 + 1); int(out) <= vars; out++ {
		a, b := Literal(rng, int(out)-1), Literal(rng, int(out)-1)
		if rng.IntN(2) == 0 {
			clauses = append(clauses, Clauses{{-out, a}, {-out, b}, {out, -a, -b}}...)
		} else {
			clauses = append(clauses, xor(out, a, b)...)
		}
	}
	return slices.Concat(clauses, Uniform(rng, vars, 3, vars)).With(cnf.Lit(vars))
}

// Pigeons says that holes+1 pigeons sit in the holes, no two together. It is
// unsatisfiable, and from about 12 holes beyond any resolution-based solver.
func Pigeons(holes int) (clauses Clauses) {
	sits := func(pigeon, hole int) cnf.Lit { return cnf.Lit(1 + pigeon*holes + hole) }
	for pigeon := range holes + 1 {
		var somewhere []cnf.Lit
		for hole := range holes {
			somewhere = append(somewhere, sits(pigeon, hole))
			for other := range pigeon {
				clauses = append(clauses, []cnf.Lit{-sits(pigeon, hole), -sits(other, hole)})
			}
		}
		clauses = append(clauses, somewhere)
	}
	return clauses
}
