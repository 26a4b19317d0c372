package simplify

import "github.com/psat/psat/internal/sys/mem"

// A literal fails if binary clauses lead from it to both values of a variable.
// What a literal that does not fail implies can stay assigned, since no binary
// clause is left half false, so one pass over all literals is linear. Those that
// it finds false wait for the next pass. See Froleyks, Yu and Biere, "BIG
// Backbones", FMCAD 2023.

type backbone struct {
	*round
	graph
	trail  []lit    // its literals are marked
	parent []uint32 // by place on the trail
	places []uint32 // by variable
}

func (r *round) findBackbone() {
	b := backbone{round: r, graph: r.buildGraph(), places: mem.Alloc[uint32](&r.memory, len(r.vars))}
	var probes []lit
	for l := range r.literals() {
		if len(b.from(l)) > 1 {
			probes = append(probes, l)
		}
	}
	for pass := 0; len(probes) > 0 && pass < r.tuning.BackbonePasses && (pass == 0 || r.mayGoOn()); pass++ {
		waiting := probes[:0]
		for _, l := range probes {
			switch {
			case r.values[l] != unassigned || b.marks.has(l) || r.refuted:
			case b.marks.has(l.Not()) || !b.probe(l):
				waiting = append(waiting, l)
			}
		}
		probes = waiting
		b.undo(0)
	}
	b.release(&r.memory)
	mem.Free(&r.memory, b.places)
}

func (b *backbone) push(l lit, parent int) {
	b.marks.set(l)
	b.places[l.Var()] = uint32(len(b.trail))
	b.trail, b.parent = append(b.trail, l), append(b.parent, uint32(parent))
}

func (b *backbone) undo(length int) {
	for _, l := range b.trail[length:] {
		b.marks.unset(l)
	}
	b.trail, b.parent = b.trail[:length], b.parent[:length]
}

// probe reports whether l holds up. If not, it fixes the last literal through
// which both sides of the conflict pass.
func (b *backbone) probe(l lit) bool {
	start := len(b.trail)
	b.push(l, start)
	for i := start; i < len(b.trail); i++ {
		edges := b.from(b.trail[i])
		b.spend(1 + len(edges)/4)
		for _, e := range edges {
			if b.marks.has(e.to.Not()) {
				b.fail(uint32(i), b.places[e.to.Var()])
				b.undo(start)
				return false
			} else if !b.marks.has(e.to) {
				b.push(e.to, i)
			}
		}
	}
	return true
}

func (b *backbone) fail(one, other uint32) {
	for one != other {
		one, other = min(one, other), b.parent[max(one, other)]
	}
	first := len(b.units)
	b.derive([]lit{b.trail[one].Not()})
	b.next.Tally.Failed++
	for i := first; i < len(b.units); i++ {
		for _, e := range b.from(b.units[i]) {
			b.propagate(e.clause)
		}
	}
}
