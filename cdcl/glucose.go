package cdcl

// glucose restarts when recent learnt clauses are worse than usual. See
// Audemard and Simon, "Refining Restarts Strategies for SAT and UNSAT", CP 2012,
// and for the moving averages Biere and Fröhlich, "Evaluating CDCL Restart
// Schemes", POS 2015.
type glucose struct {
	tuning     *tuning
	fast, slow average
	conflicts  int // since the last restart
}

func newGlucose(s *Solver) restarter { return &glucose{tuning: &s.tuning} }

func (g *glucose) conflict(glue int) {
	g.conflicts++
	g.fast.update(float64(glue), g.tuning.FastWindow)
	g.slow.update(float64(glue), g.tuning.SlowWindow)
}

func (g *glucose) due() bool {
	return g.conflicts >= g.tuning.RestartInterval && g.fast.value > g.tuning.RestartMargin*g.slow.value
}

func (g *glucose) restarted() { g.conflicts = 0 }
