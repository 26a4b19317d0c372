package generate

import (
	"fmt"
	"slices"

	"github.com/psat/psat/cnf"
)

// satThresholds are where half of the large random formulas are satisfiable, after Mertens,
// Mézard and Zecchina, "Threshold Values of Random K-SAT from the Cavity Method", 2006.
var satThresholds = map[int]Ratio{3: 4267, 4: 9931, 5: 21117, 6: 43370, 7: 87790}

var randomSAT = &Family{
	Name: "random", Help: "uniform k-SAT at the threshold; the size counts variables",
	Size: 195, K: 3, minK: 3, maxK: 7, thresholds: satThresholds,
	variants: []variant{{"random", Unknown, buildRandom}},
	check:    checkKSAT, literals: kSATLiterals,
}

var plantedSAT = &Family{
	Name: "planted", Help: "k-SAT with a hidden model; the size counts variables",
	Size: 215, K: 3, minK: 3, maxK: 7, thresholds: satThresholds,
	variants: []variant{{"planted", Satisfiable, buildPlanted}},
	check:    checkKSAT, literals: kSATLiterals,
}

func checkKSAT(in Instance) error {
	if in.Size < in.K {
		return fmt.Errorf("a clause needs %d different variables", in.K)
	}
	return nil
}

func kSATLiterals(in Instance) float64 {
	return max(float64(in.Ratio.times(in.Size))*float64(in.K), float64(in.Size))
}

func buildRandom(b *builder, in Instance) string {
	lits := b.variables(in.Size)
	b.addKSAT(in, lits, func() int { return b.random.below(1 << in.K) })
	return "Uniform random k-SAT: each clause has k different variables, with random signs."
}

func buildPlanted(b *builder, in Instance) string {
	model := b.variables(in.Size)
	for i, l := range model {
		model[i] = signed(l, b.random.coin())
	}
	b.addKSAT(in, model, func() int { return plantedSigns(in.K, b.random.below(plantedDraws(in.K))) })
	return "Random k-SAT with a hidden model, in which a literal is as likely false as true."
}

// addKSAT draws clauses from the literals. Bit i of signs is clear if the i-th is to be negated.
func (b *builder) addKSAT(in Instance, lits []cnf.Lit, signs func() int) {
	clause := make([]cnf.Lit, 0, in.K)
	for range in.Ratio.times(in.Size) {
		clause = clause[:0]
		for len(clause) < in.K {
			if l := lits[b.random.below(len(lits))]; !slices.Contains(clause, l) {
				clause = append(clause, l)
			}
		}
		kept := signs()
		for i, l := range clause {
			clause[i] = signed(l, kept>>i&1 == 1)
		}
		b.add(clause...)
	}
}

// Merely leaving out the clauses that the model falsifies makes its literals the more frequent
// ones, so that a majority vote comes close to it. Here each pattern of signs with a true literal
// has the weight k-2, and those with exactly one have 1 more, which cancels that surplus.
// For k = 3 this is the distribution with p0 = 0.1 of Barthel et al., "Hiding Solutions in Random
// Satisfiability Problems: A Statistical Mechanics Approach", Physical Review Letters 2002.

// plantedDraws is the sum of the weights.
func plantedDraws(k int) int { return k + (1<<k-1)*(k-2) }

// plantedSigns returns the literals that are true in the model, as bits, for one of the draws.
func plantedSigns(k, draw int) int {
	if draw < k {
		return 1 << draw
	}
	return 1 + (draw-k)/(k-2)
}
