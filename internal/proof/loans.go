package proof

import (
	"sync"
	"sync/atomic"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/sys/splitmix"
)

// key stands for a set of literals. It has 128 bits, since two clauses with one key could spoil the proof.
type key [2]uint64

func keyOf(clause []cnf.Lit) (k key) {
	for _, l := range clause {
		x := scramble(uint64(uint32(l)))
		k[0] += x
		k[1] += scramble(x)
	}
	return k
}

func scramble(x uint64) uint64 { return splitmix.Next(&x) }

// Loans counts the copies of each clause that workers hold without a step in the proof. An
// import adds one, and a deletion of that clause by any worker takes one away, in place of
// its step. So a shared clause is in the proof once, until the last to hold it deletes it.
// The zero value has none. Loans must last as long as the workers do.
type Loans struct {
	// Memory, unless nil, is asked before the table grows.
	Memory mem.Source
	any    atomic.Bool
	shards [256]loanShard
}

// loanShard is a hash table with linear probing, which misses the cache once where a map does thrice.
type loanShard struct {
	mu    sync.Mutex
	slots []loan // a power of two of them, at most half in use
	used  int
	// published is the slots, for those who do not hold the lock.
	published atomic.Pointer[[]loan]
	_         [16]byte // a cache line for each
}

type loan struct {
	key   key
	count uint32 // 0 if the slot is free
}

func (l *Loans) shard(k key) *loanShard { return &l.shards[k[0]%uint64(len(l.shards))] }

// touch brings the key's slot into the cache. It takes no lock, so its result means nothing.
//
//go:norace
func (l *Loans) touch(k key) uint32 {
	slots := l.shard(k).published.Load()
	if slots == nil {
		return 0
	}
	return (*slots)[int(k[1])&(len(*slots)-1)].count
}

// lock returns the key's shard, which the caller must unlock.
func (l *Loans) lock(k key) *loanShard {
	s := l.shard(k)
	s.mu.Lock()
	return s
}

// makeRoom reports false if the shard is full, and may not grow.
func (s *loanShard) makeRoom(memory mem.Source) bool {
	if 2*s.used < len(s.slots) {
		return true
	}
	old, size := s.slots, max(2*len(s.slots), 8)
	if memory != nil && !memory.Reserve(int64(size-len(old))*mem.SizeOf[loan]()) {
		return false
	}
	s.slots = make([]loan, size)
	s.published.Store(new(s.slots))
	for _, each := range old {
		if each.count > 0 {
			s.slots[s.find(each.key)] = each
		}
	}
	return true
}

// find returns the key's slot, or the free one that it would take.
func (s *loanShard) find(k key) int {
	mask := len(s.slots) - 1
	i := int(k[1]) & mask
	for s.slots[i].count > 0 && s.slots[i].key != k {
		i = (i + 1) & mask
	}
	return i
}

// add reports whether there was memory for the loan.
func (l *Loans) add(k key) bool {
	if !l.any.Load() {
		l.any.Store(true)
	}
	s := l.lock(k)
	defer s.mu.Unlock()
	if !s.makeRoom(l.Memory) {
		return false
	}
	slot := &s.slots[s.find(k)]
	if slot.count == 0 {
		s.used++
	}
	*slot = loan{k, slot.count + 1}
	return true
}

func (l *Loans) has(k key) bool {
	s := l.lock(k)
	defer s.mu.Unlock()
	return s.used > 0 && s.slots[s.find(k)].count > 0
}

// cancel reports whether there was a loan.
func (l *Loans) cancel(k key) bool {
	s := l.lock(k)
	defer s.mu.Unlock()
	if s.used == 0 {
		return false
	}
	i := s.find(k)
	if s.slots[i].count == 0 {
		return false
	}
	s.slots[i].count--
	if s.slots[i].count == 0 {
		s.used--
		s.closeGap(i)
	}
	return true
}

// closeGap moves back the loans that were placed beyond a slot which is now free.
func (s *loanShard) closeGap(gap int) {
	mask := len(s.slots) - 1
	for i := (gap + 1) & mask; s.slots[i].count > 0; i = (i + 1) & mask {
		if home := int(s.slots[i].key[1]); (i-home)&mask >= (i-gap)&mask {
			s.slots[gap], s.slots[i], gap = s.slots[i], loan{}, i
		}
	}
}
