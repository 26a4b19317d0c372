// Package splitmix is the generator SplitMix64, from Steele, Lea and Flood, "Fast Splittable
// Pseudorandom Number Generators", OOPSLA 2014, with the mixing constants of Stafford that
// Vigna's version has. Unlike math/rand, it gives the same numbers with every release of Go.
// Generated instances and shuffled copies follow from it, so no release may change it.
package splitmix

// Next advances the state, and returns its number.
func Next(state *uint64) uint64 {
	*state += 0x9e3779b97f4a7c15
	z := *state
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
