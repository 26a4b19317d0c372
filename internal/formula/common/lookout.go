package common

import (
	"math"

	"github.com/psat/psat/internal/worker"
)

// Lookout is the worker.Job that ends the pause between two rounds early once the search has
// fixed many variables. Those leave short clauses behind, and with them equal variables and
// cheap eliminations.
type Lookout struct {
	rounds *Rounds
	// Ended counts the pauses that it has ended.
	Ended int64
}

// Lookout is for the Host. It returns nil if the formula grows, since its caller then fixes variables.
func (r *Rounds) Lookout() *Lookout {
	if r.formula.journal != nil {
		return nil
	}
	return &Lookout{rounds: r}
}

// startPause puts the next round after so many ticks.
func (r *Rounds) startPause(ticks float64) {
	r.next = r.endedAt + 1 + int64(r.pace*ticks)
	r.lookInterval = 1 + (r.next-r.endedAt)/r.tuning.RoundLooks
	r.nextLook = r.endedAt + r.lookInterval
}

// Due returns the ticks of its next look.
func (l *Lookout) Due() int64 {
	if r := l.rounds; r.lookInterval > 0 && r.nextLook < r.next {
		return r.nextLook
	}
	return math.MaxInt64
}

// Turn makes the next round due, if that is worth it.
func (l *Lookout) Turn(w worker.Handle) {
	r := l.rounds
	r.nextLook = w.Ticks() + r.lookInterval
	if 100*w.FixedShare() > r.tuning.RoundFixed {
		r.next = min(r.next, w.Ticks())
		l.Ended++
	}
}
