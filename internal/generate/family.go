// Package generate makes seeded instances for psat bench, and writes them to a folder.
//
// An instance's name determines its bytes, on every machine and in every release. So no
// floating point, map order or library's random source has a part in a formula, and a
// generator that is to make other formulas needs another name.
package generate

// Family is a kind of formula.
type Family struct {
	Name string
	// Help says what the formulas are, and what their size and k count.
	Help string
	// Size and K are the defaults. K is 0 if the family takes none.
	Size, K int

	minSize, minK, maxK int
	// thresholds holds the default ratio for each k, if the family takes a ratio.
	thresholds map[int]Ratio
	// variants take turns by the seed.
	variants []variant
	// check, if set, refuses what the bounds above let through.
	check func(Instance) error
	// literals is an upper bound, which no size makes overflow.
	literals func(Instance) float64
}

// Families lists them all.
var Families = []*Family{randomSAT, plantedSAT, colouring, pigeonhole, parity, factoring, miter}

// Answer is what a formula's construction says of it, in the words of a table for psat bench.
type Answer string

// Unknown is the answer of a formula that only a solver can decide.
const (
	Unknown       Answer = ""
	Satisfiable   Answer = "SAT"
	Unsatisfiable Answer = "UNSAT"
)

// variant is the formulas of a family that have the same answer.
type variant struct {
	name   string
	answer Answer
	// build adds the clauses, and returns a sentence about them.
	build func(*builder, Instance) string
}
