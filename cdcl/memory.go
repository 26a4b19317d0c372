package cdcl

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// Footprint estimates the bytes that a worker needs to start on the formula.
func Footprint(f *cnf.Formula, st Strategy) int64 {
	const (
		fixed       = 1 << 20
		perVariable = 112 // trail, watch lists, analysis, phases, two heuristics
		perClause   = 28  // two watches, and the header of a long clause
		perLiteral  = 4
	)
	vars, clauses, literals := int64(min(int(f.Vars()), f.Literals())), int64(f.Len()), int64(f.Literals())
	bytes := fixed + perVariable*vars + perClause*clauses + perLiteral*literals
	bytes += mem.SizeOf[watch]() * int64(spareWatches(2*f.Len(), defaultTuning.spareWatches))
	if h := st.heuristic(); h != nil && slices.ContainsFunc(h.modes, func(m modeSpec) bool { return m.indexed }) {
		bytes += indexFootprint(vars, clauses, literals)
	}
	if !st.Algorithm.Learns() {
		bytes += indexFootprint(vars, clauses, literals)
	}
	return bytes
}
