package worker

import (
	"sync/atomic"

	"github.com/psat/psat/cnf"
)

// Board holds the latest phases that workers have posted, each as the literals that it
// makes true. What is posted never changes.
type Board struct {
	// Walked is the best assignment of the local search, and Searched a long trail
	// without a conflict.
	Walked, Searched atomic.Pointer[[]cnf.Lit]
}
