package cdcl

// geometric restarts after ever longer runs, as the first MiniSat did. See Eén
// and Sörensson, "An Extensible SAT-solver", SAT 2003.
type geometric struct {
	countdown
	interval, factor float64
}

func newGeometric(s *Solver) restarter {
	return &geometric{interval: s.tuning.GeometricUnit * s.tuning.restart, factor: s.tuning.GeometricFactor}
}

func (g *geometric) restarted() {
	g.left = g.interval
	g.interval *= g.factor
}
