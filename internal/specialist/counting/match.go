package counting

import "github.com/psat/psat/internal/specialist/flat"

// hallViolator gives each constraint of the family as many variables as it demands, along
// augmenting paths. If that fails, it returns constraints that together demand more
// than they have variables, as Hall's theorem promises. It clears the family.
func (c *counter) hallViolator() []atMost {
	defer c.clearFamily()
	m := matching{counter: c, isFalse: map[flat.Lit]bool{}, reached: make([]int, len(c.family)+1), via: make([]flat.Lit, len(c.family)+1)}
	for i, constraint := range c.family {
		for range constraint.demand() {
			if stuck := m.augment(owner(i + 1)); stuck != nil {
				return m.checkedViolator(stuck)
			}
		}
	}
	return nil
}

func (c *counter) clearFamily() {
	for _, constraint := range c.family {
		for _, l := range constraint.members {
			c.owners[l] = 0
		}
	}
	c.family = c.family[:0]
}

type matching struct {
	*counter
	// isFalse holds the members whose variables have been given to their owners.
	isFalse map[flat.Lit]bool
	// By owner: the last search that reached it, and its member that was asked for.
	reached  []int
	via      []flat.Lit
	searches int
}

// augment finds one more variable for a constraint, or returns all that it could take from.
func (m *matching) augment(start owner) (stuck []owner) {
	m.searches++
	m.reached[start] = m.searches
	queue := []owner{start}
	for i := 0; i < len(queue); i++ {
		for _, l := range m.family[queue[i]-1].members {
			m.Spend(2)
			if m.isFalse[l] {
				continue
			}
			if !m.isFalse[l.Not()] {
				m.flipPath(l, start)
				return nil
			}
			if rival := m.owners[l.Not()]; m.reached[rival] != m.searches {
				m.reached[rival], m.via[rival], queue = m.searches, l.Not(), append(queue, rival)
			}
		}
	}
	return queue
}

// flipPath gives a free variable to the end of the path, and so one to its start.
func (m *matching) flipPath(l flat.Lit, start owner) {
	for m.isFalse[l] = true; m.owners[l] != start; m.isFalse[l] = true {
		given := m.via[m.owners[l]]
		delete(m.isFalse, given)
		l = given.Not()
	}
}

// checkedViolator counts again, so that the answer does not rest on the search for paths.
func (m *matching) checkedViolator(stuck []owner) (violator []atMost) {
	members, variables, demand := map[flat.Lit]bool{}, 0, 0
	for _, o := range stuck {
		constraint := m.family[o-1]
		violator, demand = append(violator, constraint), demand+constraint.demand()
		for _, l := range constraint.members {
			if members[l] {
				panic("counting: two constraints share a literal")
			}
			members[l] = true
			if !members[l.Not()] {
				variables++
			}
		}
	}
	if demand <= variables {
		panic("counting: a matching was missed")
	}
	return violator
}
