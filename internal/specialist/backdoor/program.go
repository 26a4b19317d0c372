package backdoor

import (
	"math/bits"
	"slices"
)

// A program runs a circuit on 1,024 rows at once, which differ in the first ten inputs.
// The others are the levels of nested loops, and a node is computed in the outermost loop
// that it can be. So the inputs on which few nodes depend go innermost. In each loop the
// constraints come first, and the rest is skipped once no row is left.

const (
	laneInputs = 10
	// leastSteps are run between two looks at the rows.
	leastSteps = 48
)

type program struct {
	// order has the inputs of the lanes, and then those of the loops from the outside in.
	order []int
	lanes int
	// levels are what is computed outside the loops, and in each.
	levels [][]stretch
	// registers is how many there are. The first holds false, and the inputs follow.
	registers int
}

// stretch is some steps, after which a signal has the rows that meet the constraints so far.
type stretch struct {
	steps []step
	alive operand
}

// operand is a register, and what to XOR it with.
type operand struct {
	register uint32
	mask     int32
}

// compiler lists the nodes that are needed, and then gives them registers.
type compiler struct {
	*circuit
	program
	// inLevel has a bit for each input of a level.
	inLevel []uint64
	listed  []bool // by node
	// listing has the nodes of each level, and ends where its stretches end.
	listing [][]int
	ends    [][]end
}

type end struct {
	length int
	alive  signal
}

func compile(x *circuit) program {
	c := &compiler{circuit: x}
	c.orderInputs()
	c.list()
	c.allocate()
	return c.program
}

// orderInputs goes from the inside out, and takes the input on which the fewest of the nodes that are left depend.
func (c *compiler) orderInputs() {
	needed := make([]bool, len(c.nodes))
	for _, s := range c.constraints {
		needed[s.node()] = true
	}
	nodesWith := map[uint64]int{}
	for i, n := range slices.Backward(c.nodes) {
		if needed[i] {
			c.spend(3)
			needed[n.a.node()], needed[n.b.node()], needed[n.c.node()] = true, true, true
			nodesWith[c.support[i]]++
		}
	}
	for taken := uint64(0); len(c.order) < c.inputs; {
		var dependants [64]int
		c.spend(4 * len(nodesWith))
		for support, nodes := range nodesWith {
			if support&taken != 0 {
				delete(nodesWith, support)
				continue
			}
			for ; support != 0; support &= support - 1 {
				dependants[bits.TrailingZeros64(support)] += nodes
			}
		}
		best := -1
		for i := range c.inputs {
			if taken>>i&1 == 0 && (best < 0 || dependants[i] <= dependants[best]) {
				best = i
			}
		}
		taken, c.order = taken|1<<best, append(c.order, best)
	}
	slices.Reverse(c.order)
	c.lanes = min(c.inputs, laneInputs)
	c.inLevel = make([]uint64, 1, 1+c.inputs)
	for _, i := range c.order[c.lanes:] {
		c.inLevel = append(c.inLevel, 1<<i)
	}
}

func (c *compiler) level(node int) int {
	level := len(c.inLevel) - 1
	for level > 0 && c.support[node]&c.inLevel[level] == 0 {
		level--
	}
	return level
}

func (c *compiler) list() {
	constraints := make([][]signal, len(c.inLevel))
	for _, s := range c.constraints {
		c.spend(4)
		level := c.level(s.node())
		constraints[level] = append(constraints[level], s)
	}
	c.listing, c.ends = make([][]int, len(c.inLevel)), make([][]end, len(c.inLevel))
	alive := always
	for level := range c.inLevel {
		start := 0
		for _, s := range constraints[level] {
			alive = c.and(alive, s)
			c.need(alive)
			if length := len(c.listing[level]); length-start >= leastSteps {
				start, c.ends[level] = length, append(c.ends[level], end{length, alive})
			}
		}
		c.ends[level] = append(c.ends[level], end{len(c.listing[level]), alive})
	}
	for level, ends := range c.ends { // which leaves what only inner loops need
		c.ends[level] = append(ends, end{len(c.listing[level]), ends[len(ends)-1].alive})
	}
}

// need lists a signal's node in its level, after all that it depends on.
func (c *compiler) need(s signal) {
	c.listed = append(c.listed, make([]bool, len(c.nodes)-len(c.listed))...)
	open := func(s signal) bool { return s.node() > c.inputs && !c.listed[s.node()] }
	for stack := []signal{s}; len(stack) > 0; {
		c.spend(1)
		top := stack[len(stack)-1]
		n := c.nodes[top.node()]
		operands := [...]signal{n.c, n.b, n.a}
		if i := slices.IndexFunc(operands[:], open); i >= 0 {
			stack = append(stack, operands[i])
			continue
		}
		if open(top) {
			level := c.level(top.node())
			c.listed[top.node()], c.listing[level] = true, append(c.listing[level], top.node())
		}
		stack = stack[:len(stack)-1]
	}
}

// allocate uses a register again after its last reader, so that few are in use and they stay
// in the cache. A node that an inner loop reads, or that ends a stretch, keeps its own.
func (c *compiler) allocate() {
	const kept = -1
	lastReader, registerOf := make([]int, len(c.nodes)), make([]uint32, len(c.nodes))
	for level, listing := range c.listing {
		for _, i := range listing {
			c.spend(2)
			for _, s := range [...]signal{c.nodes[i].a, c.nodes[i].b, c.nodes[i].c} {
				lastReader[s.node()] = i
				if s.node() <= c.inputs || c.level(s.node()) < level {
					lastReader[s.node()] = kept
				}
			}
		}
	}
	for _, e := range slices.Concat(c.ends...) {
		lastReader[e.alive.node()] = kept
	}
	for c.registers = 0; c.registers <= c.inputs; c.registers++ {
		registerOf[c.registers] = uint32(c.registers)
	}
	read := func(s signal) operand { return operand{registerOf[s.node()], -int32(s & 1)} }
	var free []uint32
	for level, listing := range c.listing {
		steps := make([]step, len(listing))
		for at, i := range listing {
			c.spend(2)
			n := c.nodes[i]
			for _, s := range [...]signal{n.a, n.b, n.c} {
				if lastReader[s.node()] == i {
					lastReader[s.node()], free = kept, append(free, registerOf[s.node()])
				}
			}
			if len(free) == 0 {
				c.registers, free = c.registers+1, append(free, uint32(c.registers))
			}
			registerOf[i], free = free[len(free)-1], free[:len(free)-1]
			steps[at] = step{read(n.a), read(n.b), registerOf[n.c.node()], registerOf[i]}
		}
		var stretches []stretch
		start := 0
		for _, e := range c.ends[level] {
			if e.length > start || stretches == nil || read(e.alive) != stretches[len(stretches)-1].alive {
				start, stretches = e.length, append(stretches, stretch{steps[start:e.length], read(e.alive)})
			}
		}
		c.levels = append(c.levels, stretches)
	}
}
