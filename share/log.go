package share

import (
	"sync/atomic"

	"github.com/psat/psat/cnf"
)

const clausesPerPage = 254

// shortLog is a list of unit and binary clauses that only grows, with one writer. A page goes
// once all readers have passed it.
type shortLog struct{ last *shortPage }

// shortClause has 0 as its second literal if it is a unit.
type shortClause [2]cnf.Lit

type shortPage struct {
	filled  atomic.Int32 // clauses[:filled] are written for good
	next    atomic.Pointer[shortPage]
	clauses [clausesPerPage]shortClause
}

// shortCursor is a reader's place in a shortLog.
type shortCursor struct {
	page  *shortPage
	index int32
}

func (s *shortLog) init() { s.last = new(shortPage) }

// start returns a cursor at the beginning of a log that is still empty.
func (s *shortLog) start() shortCursor { return shortCursor{page: s.last} }

func (s *shortLog) append(clause []cnf.Lit) {
	filled := s.last.filled.Load()
	if filled == clausesPerPage {
		page := new(shortPage)
		s.last.next.Store(page)
		s.last, filled = page, 0
	}
	copy(s.last.clauses[filled][:], clause)
	s.last.filled.Store(filled + 1)
}

// next copies a clause into the buffer, or returns nil at the end.
func (c *shortCursor) next(buffer []cnf.Lit) []cnf.Lit {
	if c.index == clausesPerPage {
		page := c.page.next.Load()
		if page == nil {
			return nil
		}
		*c = shortCursor{page: page}
	}
	if c.index == c.page.filled.Load() {
		return nil
	}
	clause := c.page.clauses[c.index]
	c.index++
	if clause[1] == 0 {
		return append(buffer[:0], clause[0])
	}
	return append(buffer[:0], clause[:]...)
}
