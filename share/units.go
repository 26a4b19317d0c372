package share

import (
	"sync/atomic"

	"github.com/psat/psat/cnf"
)

const unitsPerPage = 254

// unitLog is a list of unit clauses that only grows, with one writer. A worker
// fixes each variable at most once, which bounds it.
type unitLog struct{ last *unitPage }

type unitPage struct {
	filled atomic.Int32 // units[:filled] are written for good
	next   atomic.Pointer[unitPage]
	units  [unitsPerPage]cnf.Lit
}

// unitCursor is a reader's place in a unitLog.
type unitCursor struct {
	page  *unitPage
	index int32
}

func (u *unitLog) init() { u.last = new(unitPage) }

// start returns a cursor at the beginning of a log that is still empty.
func (u *unitLog) start() unitCursor { return unitCursor{page: u.last} }

func (u *unitLog) append(unit cnf.Lit) {
	filled := u.last.filled.Load()
	if filled == unitsPerPage {
		page := new(unitPage)
		u.last.next.Store(page)
		u.last, filled = page, 0
	}
	u.last.units[filled] = unit
	u.last.filled.Store(filled + 1)
}

func (c *unitCursor) next() (unit cnf.Lit, ok bool) {
	if c.index == unitsPerPage {
		page := c.page.next.Load()
		if page == nil {
			return 0, false
		}
		*c = unitCursor{page: page}
	}
	if c.index == c.page.filled.Load() {
		return 0, false
	}
	c.index++
	return c.page.units[c.index-1], true
}
