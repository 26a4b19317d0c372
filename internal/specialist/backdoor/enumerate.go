package backdoor

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/specialist/task"
)

// The positions are dealt out in ranges. One machine works through them until the end is
// near enough to be urgent, and then many do, on all cores.

const (
	maxMachines = 32
	// There are at most 2^rangeBits ranges, of at least leastRange positions.
	rangeBits  = 14
	leastRange = 64
	// A machine that runs alone works for turnTicks at a time, and one of many for batchTicks.
	turnTicks  = 1 << 14
	batchTicks = 1 << 17
)

type enumeration struct {
	*task.Task
	circuit  *circuit
	program  program
	machines []*machine
	// dealt is the first position that no machine has had, of all.
	dealt, all position
	spent      int
	// row has a bit for each input that is true, once the status is cnf.Satisfiable.
	status cnf.Status
	row    uint64
}

func newEnumeration(t *task.Task, x *circuit) *enumeration {
	e := &enumeration{Task: t, circuit: x, program: compile(x)}
	e.all = 1 << e.program.loops()
	return e
}

// done returns how many positions are ruled out.
func (e *enumeration) done() position {
	done := e.dealt
	for _, m := range e.machines {
		done -= m.end - min(m.at, m.end)
	}
	return done
}

// forecast returns the ticks that are left, if loops are skipped as often as so far.
func (e *enumeration) forecast() float64 {
	done := e.done()
	if done == 0 {
		return e.program.mostTicks()
	}
	return min(float64(e.spent)*float64(e.all-done)/float64(done), e.program.mostTicks())
}

// run works until there is a status, or until it has had so many ticks in all.
func (e *enumeration) run(limit int) {
	for e.status == cnf.Unknown && e.spent < limit {
		wanted, ticks := 1, turnTicks
		if e.Urgent() {
			wanted, ticks = maxMachines, batchTicks
		}
		busy, before := e.deal(wanted), e.spent
		spent := make([]int, len(busy))
		if len(busy) == 1 {
			spent[0] = busy[0].advance(ticks)
		} else {
			e.Parallel(len(busy), func(i int) {
				if e.Context().Err() == nil {
					spent[i] = busy[i].advance(ticks)
				}
			})
		}
		for i, m := range busy {
			e.spent, e.dealt = e.spent+spent[i], max(e.dealt, m.at)
		}
		if i := slices.IndexFunc(busy, func(m *machine) bool { return m.found }); i >= 0 {
			e.status, e.row = cnf.Satisfiable, busy[i].row
		} else if e.done() == e.all {
			e.status = cnf.Unsatisfiable
		} else {
			e.Forecast(e.forecast())
			e.Spend(max(e.spent-before, turnTicks)) // so that it pauses after a batch that was called off
		}
	}
}

// deal returns up to so many machines that have work, and at least one unless all is done.
func (e *enumeration) deal(wanted int) (busy []*machine) {
	length := max(e.all>>rangeBits, leastRange)
	for i := 0; len(busy) < wanted && (i < len(e.machines) || e.dealt < e.all); i++ {
		if i == len(e.machines) {
			if bytes := 8 * len(register{}) * e.program.registers; i == 0 {
				e.Reserve(bytes)
			} else if !e.Try(bytes) {
				break
			}
			e.machines = append(e.machines, newMachine(&e.program))
		}
		m := e.machines[i]
		if m.at >= m.end && e.dealt < e.all {
			m.at, m.end, m.level = e.dealt, min(e.dealt+length, e.all), 0
			e.dealt = m.end
		}
		if m.at < m.end {
			busy = append(busy, m)
		}
	}
	return busy
}
