package counting

import (
	"math/bits"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/specialist/task"
)

// Without new variables, a proof needs exponentially many steps (Haken 1985), but for n holes
// about n·2^n will do, far fewer than a search takes: for each set of k holes, one of the first
// k+1 pigeons sits outside it. Whichever of those holes the last of them takes, it leaves the
// others a smaller set. See Buss and Pitassi, "Resolution and the Weak Pigeonhole Principle", CSL 1997.

// maxSubsetHoles keeps such a proof to about 50 MB. Each hole makes its check five times as long.
const maxSubsetHoles = 15

// holeSet has a bit for each hole.
type holeSet uint32

func (s holeSet) has(hole int) bool { return s>>hole&1 != 0 }

// proveBySubsets needs more pigeons than holes.
func (x *pigeonhole) proveBySubsets(p *task.Prover) {
	x.logPremises(p)
	for set := holeSet(1); set < 1<<len(x.holes); set++ {
		last := bits.OnesCount32(uint32(set))
		var outside, taken []cnf.Lit
		for i, pigeon := range x.pigeons[:last+1] {
			for _, l := range pigeon {
				if !set.has(x.holeOf[l]) {
					outside = append(outside, l)
				} else if i == last {
					taken = append(taken, l)
				}
			}
		}
		// Propagation deals with the last hole by itself.
		cases := taken[:max(len(taken)-1, 0)]
		for _, l := range cases {
			p.Add(append(slices.Clip(outside), -l)...)
		}
		p.Add(outside...)
		for _, l := range cases {
			p.Delete(append(slices.Clip(outside), -l)...)
		}
	}
}
