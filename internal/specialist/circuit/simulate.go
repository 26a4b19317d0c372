package circuit

import (
	"math/rand/v2"

	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/netlist"
)

// simulation runs the circuit on 64 inputs at a time. Literals that have always agreed
// have the same signature, and are candidates for being equal.
type simulation struct {
	*netlist.Netlist
	f      *flat.Formula
	spend  func(int)
	rng    *rand.Rand
	inputs []flat.Var
	// program has, for each gate, its output and its number of terms, and for each
	// term its length and its literals. The output is the OR of the terms' ANDs.
	program []flat.Lit
	values  []uint64 // by variable, of the last run
	// By variable: the literal that was false in the very first row, and a hash of that
	// literal's values. It is 0 for one that has always been false.
	low        []flat.Lit
	signatures []uint64
}

func newSimulation(f *flat.Formula, n *netlist.Netlist, seed uint64, spend func(int)) *simulation {
	vars := f.Vars()
	s := &simulation{Netlist: n, f: f, spend: spend, rng: rand.New(rand.NewPCG(seed, 1)), values: make([]uint64, vars), signatures: make([]uint64, vars)}
	for v := range vars {
		if n.GateOf[v] == nil {
			s.inputs = append(s.inputs, v)
		}
	}
	for _, g := range n.Gates {
		spend(2)
		s.program = append(s.program, g.Output, flat.Lit(g.Forcing))
		for _, c := range g.Clauses[:g.Forcing] {
			s.program = append(s.program, flat.Lit(len(f.Lits(c))-1))
			for _, l := range f.Lits(c) {
				if l != g.Output {
					s.program = append(s.program, l.Not())
				}
			}
		}
	}
	return s
}

func (s *simulation) value(l flat.Lit) uint64 { return s.values[l.Var()] ^ -uint64(l&1) }

// run takes the inputs' values as they are.
func (s *simulation) run() {
	for rest := s.program; len(rest) > 0; {
		output, terms, sum := rest[0], rest[1], uint64(0)
		for rest = rest[2:]; terms > 0; terms-- {
			product := ^uint64(0)
			for _, l := range rest[1 : 1+rest[0]] {
				product &= s.value(l)
			}
			sum, rest = sum|product, rest[1+rest[0]:]
		}
		s.values[output.Var()] = sum ^ -uint64(output&1)
	}
	for v := flat.Var(len(s.low)); v < s.f.Vars(); v++ {
		s.low = append(s.low, v.Positive()|flat.Lit(s.values[v]&1))
	}
	for v, l := range s.low {
		hash := (s.signatures[v] ^ s.value(l)) * 0x9e3779b97f4a7c15
		s.signatures[v] = hash ^ hash>>29
	}
	s.spend(len(s.program) / 6)
}

// runRandom draws the inputs fairly.
func (s *simulation) runRandom() {
	for _, v := range s.inputs {
		s.values[v] = s.rng.Uint64()
	}
	s.run()
}

// runNear runs on each of at most 64 partial assignments, and in the rows that are left
// on the same with an input or two flipped.
func (s *simulation) runNear(counterexamples [][]flat.Lit) {
	for _, v := range s.inputs {
		s.values[v] = s.rng.Uint64()
	}
	for row := range 64 {
		counterexample := counterexamples[row%len(counterexamples)]
		s.spend(len(counterexample) / 4)
		for _, l := range counterexample {
			s.values[l.Var()] = s.values[l.Var()]&^(1<<row) | uint64(^l&1)<<row
		}
		for flips := 1 + row&1; flips > 0 && row >= len(counterexamples) && len(counterexample) > 0; flips-- {
			s.values[counterexample[s.rng.IntN(len(counterexample))].Var()] ^= 1 << row
		}
	}
	s.run()
}

// satisfying returns the rows of the last run that meet every constraint.
func (s *simulation) satisfying() uint64 {
	rows := ^uint64(0)
	for i := 0; i < len(s.Constraints) && rows != 0; i++ {
		var met uint64
		for _, l := range s.f.Lits(s.Constraints[i]) {
			met |= s.value(l)
		}
		rows &= met
	}
	return rows
}
