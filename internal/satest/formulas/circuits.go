package formulas

import (
	"math/rand/v2"
	"slices"

	"github.com/psat/psat/cnf"
)

// Gate returns the clauses that make out a function of the inputs. With six
// inputs or more that is their AND; else kind chooses AND, XOR, ITE or majority.
func Gate(kind int, out cnf.Lit, in ...cnf.Lit) Clauses {
	switch a, b := in[0], in[1]; {
	case kind%4 == 0 || len(in) >= 6:
		clauses := Clauses{{out}}
		for _, l := range in {
			clauses[0] = append(clauses[0], -l)
			clauses = append(clauses, []cnf.Lit{-out, l})
		}
		return clauses
	case kind%4 == 1 || len(in) == 2:
		return xor(out, a, b)
	case kind%4 == 2:
		return Clauses{{-a, -b, out}, {-a, b, -out}, {a, -in[2], out}, {a, in[2], -out}}
	default:
		c := in[2]
		return Clauses{{-a, -b, out}, {-a, -c, out}, {-b, -c, out}, {a, b, -out}, {a, c, -out}, {b, c, -out}}
	}
}

// Miter draws a circuit and a copy of it on the same inputs, and says that their
// last gates differ. One gate in so many of the copy is of another kind.
func Miter(rng *rand.Rand, inputs, gates, oneIn int) (clauses Clauses) {
	twin := func(l cnf.Lit) cnf.Lit {
		if int(l.Var()) <= inputs {
			return l
		}
		return -l - cnf.Lit(gates)*max(min(l, 1), -1)
	}
	last := cnf.Lit(inputs + gates)
	for out := cnf.Lit(inputs + 1); out <= last; out++ {
		in := Uniform(rng, int(out)-1, min([]int{2, 2, 3, 3, 4, 6}[rng.IntN(6)], int(out)-1), 1)[0]
		if !slices.Contains(in, out-1) && !slices.Contains(in, 1-out) {
			in[0] = out - 1
		}
		kind := rng.IntN(4)
		clauses = append(clauses, Gate(kind, out, in...)...)
		for i := range in {
			in[i] = twin(in[i])
		}
		if rng.IntN(oneIn) == 0 {
			kind++
		}
		clauses = append(clauses, Gate(kind, twin(out), in...)...)
	}
	return append(clauses, []cnf.Lit{last, twin(last)}, []cnf.Lit{-last, -twin(last)})
}

// Product draws the clauses of each of some literals with each of some remainders.
func Product(rng *rand.Rand, vars int) (clauses Clauses) {
	factors := Uniform(rng, vars, 2+rng.IntN(3), 1)[0]
	for _, remainder := range Uniform(rng, vars, 1+rng.IntN(3), 3+rng.IntN(4)) {
		for _, l := range factors {
			clauses = append(clauses, append([]cnf.Lit{l}, remainder...))
		}
	}
	return clauses
}
