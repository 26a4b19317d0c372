package generate

import (
	"fmt"

	"github.com/psat/psat/cnf"
)

// A miter feeds two circuits the same inputs, and says that an output differs:
// Brand, "Verification of Large Synthesized Designs", ICCAD 1993.
var miter = &Family{
	Name: "miter", Help: "two kinds of multiplier differ, without a bug (even seeds) or with one (odd seeds); the size counts a factor's bits",
	Size: 6, minSize: 2,
	variants: []variant{{"equivalent", Unsatisfiable, buildMiter}, {"buggy", Satisfiable, buildMiter}},
	literals: func(in Instance) float64 { return float64(in.Size) * (104*float64(in.Size) + 500) },
}

func buildMiter(b *builder, in Instance) string {
	c := circuit{builder: b}
	x := c.input(in.Size)
	y := c.input(in.Size)
	rows := c.carrySaveTree(x, y)
	about := fmt.Sprintf("A tree multiplier and an array multiplier of %d by %d bits differ in an output.", in.Size, in.Size)
	if in.Answer() == Satisfiable {
		c.plantBug(rows[0], 2*in.Size)
		about += " The first flips a bit on rare inputs."
	}
	first := c.prefixAdder(rows[0], rows[1])
	var differences []cnf.Lit
	for i, bit := range c.arrayMultiplier(x, y) {
		differences = append(differences, c.xor(first[i], bit).lit)
	}
	c.add(differences...)
	return about
}

// plantBug flips a bit of a summand whenever some of the gates so far have the values that the
// sample input gives them. For that input the sum is then off by a power of two, so the bug shows.
func (c *circuit) plantBug(summand word, conditions int) {
	var trigger []wire
	for _, i := range c.random.permutation(len(c.gates))[:conditions] {
		gate := c.gates[i]
		trigger = append(trigger, wire{signed(gate.lit, gate.sample), true})
	}
	place := c.random.below(len(summand))
	summand[place] = c.xor(summand[place], c.and(trigger...))
}
