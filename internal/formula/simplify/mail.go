package simplify

import (
	"iter"
	"math/bits"
)

// Each variable's lists have one owner. To change them, the tasks of a wave post to the
// owners, which are the tasks of the next.

const (
	maxOwners = 32
	// ownedRun is how many literals in a row have one owner, so that owners share few cache lines.
	ownedRun = 256
)

// posting tells an owner of a clause with a literal.
type posting struct {
	lit    lit
	clause ref
}

// mail is a task's postings, by owner.
type mail struct {
	boxes [maxOwners][]posting
	mask  lit
}

func (m *mail) post(l lit, c ref) {
	box := &m.boxes[l/ownedRun&m.mask]
	*box = append(*box, posting{l, c})
}

func ownersFor(tasks int) int { return min(1<<bits.Len(uint(tasks-1)), maxOwners) }

// send runs a wave whose tasks post.
func (r *round) send(tasks int, do func(s *scout, task int, m *mail)) {
	owners := ownersFor(tasks)
	r.wave(tasks, func(s *scout, task int) {
		m := &r.drafts[task].mail
		m.mask = lit(owners - 1)
		for owner := range owners {
			m.boxes[owner] = m.boxes[owner][:0]
		}
		do(s, task, m)
	})
}

// inbox yields an owner's postings from a wave of so many tasks, in their order.
func (r *round) inbox(tasks, owner int) iter.Seq[posting] {
	return func(yield func(posting) bool) {
		for task := range tasks {
			for _, p := range r.drafts[task].mail.boxes[owner] {
				if !yield(p) {
					return
				}
			}
		}
	}
}

// scatter has list post for every section of the arena, and gives receive those postings, in
// the order of the arena for each variable.
func (r *round) scatter(list func(s *scout, within section, m *mail), receive func([]posting)) {
	for sections := range r.allSections() {
		r.send(len(sections), func(s *scout, task int, m *mail) { list(s, sections[task], m) })
		r.wave(ownersFor(len(sections)), func(s *scout, owner int) {
			for task := range sections {
				box := r.drafts[task].mail.boxes[owner]
				s.spend(len(box) / 2)
				receive(box)
			}
		})
	}
}
