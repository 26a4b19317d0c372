package generate

import (
	"fmt"
	"math/big"
	"math/bits"
)

// maxFactoringBits is as far as big.Int's test for primes is exact.
const maxFactoringBits = 64

var factoring = &Family{
	Name: "factoring", Help: "two factors of a prime (even seeds) or a semiprime (odd seeds); the size counts its bits",
	Size: 30, minSize: 4,
	variants: []variant{{"prime", Unsatisfiable, buildPrime}, {"semiprime", Satisfiable, buildSemiprime}},
	check: func(in Instance) error {
		if in.Size > maxFactoringBits {
			return fmt.Errorf("the number has at most %d bits", maxFactoringBits)
		}
		return nil
	},
	literals: func(in Instance) float64 { return 13 * float64(in.Size+1) * float64(in.Size+1) },
}

func buildPrime(b *builder, in Instance) string {
	return b.addFactoring(b.random.prime(in.Size), "prime")
}

func buildSemiprime(b *builder, in Instance) string {
	for {
		p := b.random.prime((in.Size + 1) / 2)
		q := b.random.prime(in.Size / 2)
		if bits.Len64(p*q) == in.Size {
			return b.addFactoring(p*q, "semiprime")
		}
	}
}

// prime draws an odd one of exactly so many bits.
func (s *source) prime(width int) uint64 {
	for {
		n := s.next()>>(64-width) | 1<<(width-1) | 1
		if new(big.Int).SetUint64(n).ProbablyPrime(0) {
			return n
		}
	}
}

// addFactoring gives each factor half of the number's bits, so that neither can be the number itself.
func (b *builder) addFactoring(n uint64, kind string) string {
	c, width := circuit{builder: b}, bits.Len64(n)
	x := c.input((width + 1) / 2)
	y := c.input(width / 2)
	for i, bit := range c.arrayMultiplier(x, y) {
		c.add(signed(bit.lit, n>>i&1 == 1))
	}
	return fmt.Sprintf("The %s %d is the product of the first %d variables and the next %d, as numbers with the lowest bit first.", kind, n, len(x), len(y))
}
