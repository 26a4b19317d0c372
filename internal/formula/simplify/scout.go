package simplify

// scout is what a task works with: the formula, and scratch of its goroutine's own.
type scout struct {
	*store
	ticks      int64
	prefetched lit // only keeps those reads from being dropped
	// marks are clear between the steps of a task, and passed between tasks.
	marks, passed marks

	buffer       []lit
	gates        gateScratch
	eliminator   eliminator
	surroundings surroundings
	product      product
	_            [cacheLine]byte
}

const cacheLine = 64

func (s *scout) spend(ticks int) { s.ticks += int64(ticks) }

// prefetch reads the headers of a variable's first clauses. Nothing waits for these reads, so
// those of many variables miss the cache at the same time.
func (s *scout) prefetch(v variable) {
	const most = 16
	sum := s.prefetched
	for l := v.Positive(); l.Var() == v; l++ {
		list := s.occurrences.of(l)
		for _, c := range list[:min(len(list), most)] {
			sum += s.arena.words[c]
		}
	}
	s.prefetched = sum
}

// prefetchLists does the same for the lists, and should come first.
func (s *scout) prefetchLists(v variable) {
	o := &s.occurrences
	if start := int(o.lists[v.Positive()].start); start < len(o.pool) {
		s.prefetched += lit(o.pool[start])
	}
}
