package backdoor

import (
	"math"
	"math/bits"
)

// stepsPerTick holds for 256-bit vectors. Other processors count the same, so that a run repeats on them.
const stepsPerTick = 3

// position has a bit for the input of each loop, the outermost highest.
type position uint64

// machine runs a program on a range of positions, in one thread.
type machine struct {
	*program
	values  []register
	at, end position
	// level is the outermost that is not computed for this position.
	level int
	// row has a bit for each input that is true in a model, if one is found.
	row   uint64
	found bool
}

func newMachine(p *program) *machine {
	m := &machine{program: p, values: make([]register, p.registers)}
	for lane, i := range p.order[:p.lanes] {
		for word := range len(register{}) {
			if lane < len(rowsWhere) {
				m.input(i)[word] = uint64(rowsWhere[lane])
			} else {
				m.input(i)[word] = -uint64(word >> (lane - len(rowsWhere)) & 1)
			}
		}
	}
	return m
}

func (m *machine) input(i int) *register { return &m.values[input(i).node()] }

func (p *program) loops() int { return len(p.levels) - 1 }

func (s stretch) ticks() int { return 2 + len(s.steps)/stepsPerTick }

// mostTicks is what the program takes if no loop is ever skipped.
func (p *program) mostTicks() (ticks float64) {
	for level, stretches := range p.levels {
		for _, s := range stretches {
			ticks += math.Ldexp(float64(s.ticks()), level)
		}
	}
	return ticks
}

// advance works for about so many ticks. It may rule out positions beyond its end.
func (m *machine) advance(ticks int) (spent int) {
	for m.at < m.end && spent < ticks {
		survivor, used := m.runLevel()
		spent += used
		switch {
		case survivor < 0:
			next := (m.at | (1<<(m.loops()-m.level) - 1)) + 1
			m.at, m.level = next, m.loops()+1-bits.Len64(uint64(m.at^next))
		case m.level < m.loops():
			m.level++
		default:
			for i := range m.order {
				m.row |= m.input(i)[survivor/64] >> (survivor % 64) & 1 << i
			}
			m.found = true
			return spent
		}
	}
	return spent
}

// runLevel returns a row that meets the constraints so far, or -1.
func (m *machine) runLevel() (survivor, spent int) {
	if m.level > 0 {
		loop, value := m.input(m.order[m.lanes+m.level-1]), -uint64(m.at>>(m.loops()-m.level)&1)
		for word := range loop {
			loop[word] = value
		}
	}
	for _, s := range m.levels[m.level] {
		run(m.values, s.steps)
		survivor, spent = m.firstRow(s.alive), spent+s.ticks()
		if survivor < 0 {
			break
		}
	}
	return survivor, spent
}

func (m *machine) firstRow(o operand) int {
	for word, rows := range &m.values[o.register] {
		if rows ^= uint64(int64(o.mask)); rows != 0 {
			return 64*word + bits.TrailingZeros64(rows)
		}
	}
	return -1
}
