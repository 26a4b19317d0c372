package generate

import "github.com/psat/psat/cnf"

// Resolution needs exponentially many steps for these: Haken, "The Intractability of Resolution", 1985.
var pigeonhole = &Family{
	Name: "pigeonhole", Help: "one pigeon too many; the size counts holes",
	Size: 8, minSize: 1,
	variants: []variant{{"pigeonhole", Unsatisfiable, buildPigeonhole}},
	literals: func(in Instance) float64 {
		holes := float64(in.Size)
		return holes * (holes + 1) * (holes + 1)
	},
}

// buildPigeonhole has only one formula for a size, so the seed numbers its variables.
func buildPigeonhole(b *builder, in Instance) string {
	holes, pigeons := in.Size, in.Size+1
	lits := b.variables(pigeons * holes)
	names := b.random.permutation(len(lits))
	guests := make([][]cnf.Lit, holes)
	for pigeon := range pigeons {
		somewhere := make([]cnf.Lit, holes)
		for hole := range holes {
			somewhere[hole] = lits[names[pigeon*holes+hole]]
			guests[hole] = append(guests[hole], somewhere[hole])
		}
		b.add(somewhere...)
	}
	for _, ofHole := range guests {
		b.atMostOne(ofHole)
	}
	return "There is one pigeon more than there are holes, and no two share one. The variables are numbered at random."
}
