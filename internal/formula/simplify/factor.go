package simplify

import (
	"math"
	"slices"

	"github.com/psat/psat/cnf"
)

// Bounded variable addition finds clauses that are the product of some literals
// and some remainders, and writes them as the sum, joined by a new variable. That
// shrinks encodings such as the pairwise at-most-one, and lets resolution speak
// of a whole group at once. See Manthey, Heule and Biere, "Automated Reencoding
// of Boolean Formulas", HVC 2012.

// newVariablesFor returns how many variables one round may add to a formula.
func (r *round) newVariablesFor(variables, literals int) int {
	return min(literals/4, r.tuning.FactorVars+variables/16)
}

type factoring struct {
	*round
	queue queue[lit]
	taken []lit
	// promising says, by place in taken, that a scout has found a product that pays.
	promising []bool
	// patience is the tick at which it gives up, so that a large formula without products costs little.
	patience int64
}

// factor has waves sift the literals, since few have a product. A wave is the wider the longer
// none has had one.
func (r *round) factor() {
	f := &factoring{round: r}
	for l := range r.literals() {
		if r.state(l).pending&Factor != 0 && r.count(l) > 2 {
			f.queue.preload(l, f.cost(l))
		}
	}
	f.queue.ready()
	r.spend(int(r.literals()) / 4)
	f.patience = r.ticks + r.tuning.FactorPatience
	for width := 1; !f.queue.empty() && f.mayAdd(); {
		added := r.next.Tally.Added
		f.sift(width)
		for i, l := range f.taken {
			if f.promising[i] && f.mayAdd() {
				f.try(l)
			}
		}
		width = min(2*width, maxTasks*r.tuning.TaskSize)
		if r.next.Tally.Added > added {
			width = max(width/8, 1)
		}
	}
}

func (f *factoring) mayAdd() bool {
	return f.mayGoOn() && f.ticks < f.patience && len(f.vars) < cap(f.vars) && max(f.newest, f.Beyond) < cnf.MaxVar
}

// sift takes up to so many literals from the queue.
func (f *factoring) sift(width int) {
	const weightPerClause = 16
	tasks, limit := &f.partition, f.tuning.TaskSize
	tasks.reset()
	f.taken, f.promising = f.taken[:0], f.promising[:0]
	for len(f.taken) < width && !f.queue.empty() && !tasks.full(maxTasks, limit) {
		l, cost := f.queue.pop()
		if cost != f.cost(l) {
			f.enqueue(l)
			continue
		}
		f.state(l).pending &^= Factor
		f.taken, f.promising = append(f.taken, l), append(f.promising, true)
		tasks.add(weightPerClause*f.count(l), limit)
	}
	f.spend(len(f.taken))
	if len(f.taken) <= 1 {
		return
	}
	allowed := (f.limit - f.ticks) / int64(tasks.tasks())
	f.wave(tasks.tasks(), func(s *scout, task int) {
		for i, end := tasks.bounds(task); i < end; i++ {
			f.promising[i] = s.grow(f.taken[i], allowed).saving() > f.next.bound
		}
	})
}

func (f *factoring) try(l lit) {
	var p *product
	f.alone(func(s *scout) { p = s.grow(l, f.limit-f.ticks) })
	if p.saving() > f.next.bound {
		f.patience += f.tuning.FactorReward * int64(p.saving())
		f.apply(p)
		f.tidy()
	}
}

func (f *factoring) cost(l lit) uint32 { return math.MaxUint32 - uint32(f.count(l)) }

func (f *factoring) enqueue(l lit) {
	if f.count(l) > 2 {
		f.queue.push(l, f.cost(l))
	}
}

// apply logs each clause with the new variable first, on which it is a resolution
// asymmetric tautology.
func (f *factoring) apply(p *product) {
	f.newest = max(f.newest, f.Beyond) + 1
	joint := variable(len(f.vars)).Positive()
	f.vars = append(f.vars, varState{name: f.newest, equal: joint, pending: All})
	f.next.Tally.Added++
	introduce := func(lits []lit) {
		f.logAdd(lits...)
		slices.Sort(lits)
		f.add(lits)
	}
	for _, l := range p.factors {
		introduce(append(f.edited[:0], joint, l))
	}
	for _, row := range p.rows {
		f.edited = append(append(f.edited[:0], joint.Not()), f.lits(row.base)...)
		introduce(slices.DeleteFunc(f.edited, func(l lit) bool { return l == p.factors[0] }))
	}
	for _, row := range p.rows {
		f.remove(row.base)
		for i := row.last; i >= 0; i = p.cells[i].previous {
			if c := p.cells[i].clause; !f.is(c, isGarbage) {
				f.remove(c)
			}
		}
	}
	f.enqueue(p.factors[0])
	f.enqueue(joint)
	f.enqueue(joint.Not())
}
