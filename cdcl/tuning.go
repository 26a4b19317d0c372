package cdcl

import (
	"math/rand/v2"

	"github.com/psat/psat/internal/worker"
)

// tuning holds the schedules that tests shorten, so that on a formula small
// enough for brute force every technique still runs. Intervals are in conflicts.
type tuning struct {
	reduce, rephase, mode, exchange int64
	// exchangeTicks takes the place of exchange in lockstep.
	exchangeTicks int64
	// restart scales the intervals of the restart policies that have one.
	restart float64
	// chronoLevels is the longest backjump; a longer one undoes a single level.
	chronoLevels level
	// effort scales the tick budgets of local search, vivification and root cleaning.
	effort float64
	// longestWalk limits the ticks of a local search that sets no record.
	longestWalk int64
	lucky       bool
	// spareWatches is the least free room in the pool of watches.
	spareWatches int
	// portable propagates in Go even where there is assembly.
	portable bool
}

var defaultTuning = tuning{
	reduce: 1000, rephase: 1000, mode: 1000, exchange: 8, exchangeTicks: 1 << 17,
	restart: 1, chronoLevels: 100, effort: 1, longestWalk: 1 << 40, lucky: true, spareWatches: 1 << 10,
}

// shortSchedules returns schedules so short that every technique runs on a tiny formula.
func shortSchedules(rng *rand.Rand) tuning {
	return tuning{
		reduce: 1 + rng.Int64N(4), rephase: 1 + rng.Int64N(3), mode: 1 + rng.Int64N(4), exchange: 1, exchangeTicks: 1 + rng.Int64N(200),
		restart: 0.002 + 0.02*rng.Float64(), chronoLevels: level(rng.IntN(3)), effort: 1000, longestWalk: 1000,
		lucky: rng.IntN(8) == 0, spareWatches: rng.IntN(2), portable: rng.IntN(2) == 0,
	}
}

func tuningFor(t *worker.Trial, seed uint64) tuning {
	if t == nil {
		return defaultTuning
	}
	return shortSchedules(rand.New(rand.NewPCG(t.Seed, seed)))
}
