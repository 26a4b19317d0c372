package cdcl

import "github.com/psat/psat/internal/sys/mem"

// bandit is what CHB and LRB have in common. Each variable is an arm, and its score is an
// average of its rewards in which the latest weighs most. A variable earns them only while it
// has a value. Both catch up with the trail when they are called, so propagation pays nothing.
type bandit struct {
	s *Solver
	lazyHeap
	scores []float64
	// counted literals of the trail have been seen.
	counted int
}

func newBandit(s *Solver) bandit {
	vars := s.trail.variables()
	return bandit{s: s, lazyHeap: newLazyHeap(&s.memory, vars), scores: mem.Alloc[float64](&s.memory, int(vars))}
}

// step returns the weight of a new reward after so many conflicts.
func (b *bandit) step(conflicts int64) float64 {
	t := &b.s.tuning
	return max(t.StepFirst-t.StepFall*float64(conflicts), min(t.StepFinal, t.StepFirst))
}

// flushed keeps a score that only falls from becoming denormal, and slow.
func flushed(score float64) float64 {
	if score < 0x1p-900 {
		return 0
	}
	return score
}

// unseen returns the literals that were assigned since it was last called.
func (b *bandit) unseen() []lit {
	lits := b.s.trail.lits[b.counted:]
	b.counted = len(b.s.trail.lits)
	b.s.stats.Ticks += int64(len(lits))
	return lits
}

func (b *bandit) ranked(v variable) ranked { return rank(floatRank(*at(b.scores, v)), v) }

func (b *bandit) choose() lit {
	v, steps := b.best(&b.s.trail, b.ranked)
	b.s.stats.Ticks += ticksPerPop * (steps - 1)
	return v.Positive()
}

func (b *bandit) resume(scores []float64) {
	copy(b.scores, scores)
	b.heap.rerank(b.ranked)
}
