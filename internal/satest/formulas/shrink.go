package formulas

import "slices"

// Shrunk drops clauses, ever fewer at a time, and then literals, for as long as what is
// left still fails. See Brummayer, Lonsing and Biere, "Automated Testing and Debugging of
// SAT and QBF Solvers", SAT 2010.
func (cs Clauses) Shrunk(fails func(Clauses) bool) Clauses {
	for shrunk := true; shrunk; {
		shrunk = false
		keepIfItFails := func(smaller Clauses) bool {
			failed := fails(smaller)
			if failed {
				cs, shrunk = smaller, true
			}
			return failed
		}
		for run := (len(cs) + 1) / 2; run > 0; run /= 2 {
			for i := 0; i < len(cs); {
				if !keepIfItFails(slices.Concat(cs[:i], cs[min(i+run, len(cs)):])) {
					i += run
				}
			}
		}
		for i := range cs {
			for j := len(cs[i]) - 1; j >= 0; j-- {
				smaller := slices.Clone(cs)
				smaller[i] = slices.Concat(cs[i][:j], cs[i][j+1:])
				keepIfItFails(smaller)
			}
		}
	}
	return cs
}
