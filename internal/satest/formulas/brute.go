package formulas

import (
	"slices"

	"github.com/psat/psat/cnf"
)

// MaxBruteVars is the highest variable that BruteForce takes.
const MaxBruteVars = 20

// lowColumns are the truth-table columns of the first six variables.
var lowColumns = [...]uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
	0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// BruteForce decides the formula by its truth table, 64 rows at a time.
func (cs Clauses) BruteForce() cnf.Status {
	// A clause holds in the rows of low, and in every row of a word whose
	// number has a bit of positive set or a bit of negative clear.
	type masks struct{ low, positive, negative uint64 }
	all, words := make([]masks, len(cs)), uint64(1)
	for i, clause := range cs {
		for _, l := range clause {
			v := int(l.Var()) - 1
			if v >= MaxBruteVars {
				panic("too many variables for brute force")
			}
			switch high := v - len(lowColumns); {
			case high < 0 && l > 0:
				all[i].low |= lowColumns[v]
			case high < 0:
				all[i].low |= ^lowColumns[v]
			case l > 0:
				all[i].positive |= 1 << high
			default:
				all[i].negative |= 1 << high
			}
			words = max(words, 2<<v>>len(lowColumns))
		}
	}
	for word := range words {
		rows := ^uint64(0)
		falsifies := func(m masks) bool {
			if word&m.positive == 0 && ^word&m.negative == 0 {
				rows &= m.low
			}
			return rows == 0
		}
		if !slices.ContainsFunc(all, falsifies) {
			return cnf.Satisfiable
		}
	}
	return cnf.Unsatisfiable
}
