package backdoor

import "slices"

// graph is a circuit with one kind of node, (a AND b) XOR c. Each is made once, and after its operands.
type graph struct {
	// The first node is the constant false, and the inputs follow.
	nodes  []node
	inputs int
	// support has, by node, a bit for each input that it depends on.
	support []uint64
	made    map[node]signal
	spend   func(ticks int)
}

// signal is twice the number of a node, plus one for its negation.
type signal uint32

const (
	never signal = iota
	always
)

type node struct{ a, b, c signal }

func (s signal) not() signal { return s ^ 1 }

func (s signal) node() int { return int(s >> 1) }

func input(i int) signal { return signal(2 * (1 + i)) }

func newGraph(inputs int, spend func(int)) *graph {
	g := &graph{nodes: make([]node, 1+inputs), inputs: inputs, support: make([]uint64, 1+inputs), made: map[node]signal{}, spend: spend}
	for i := range inputs {
		g.support[input(i).node()] = 1 << i
	}
	return g
}

func (g *graph) and(a, b signal) signal { return g.andXor(a, b, never) }

func (g *graph) or(a, b signal) signal { return g.and(a.not(), b.not()).not() }

func (g *graph) xor(a, b signal) signal { return g.andXor(always, a, b) }

func (g *graph) andXor(a, b, c signal) signal {
	a, b = min(a, b), max(a, b)
	if a == never || a == b.not() {
		return c
	}
	sign := c & 1
	c ^= sign
	if a == always || a == b {
		sign ^= b & 1
		b &^= 1
		a, b, c = always, max(b, c), min(b, c)
		if c == never || c == b {
			return b ^ c ^ sign
		}
	}
	g.spend(6)
	n := node{a, b, c}
	s, found := g.made[n]
	if !found {
		s = signal(2 * len(g.nodes))
		g.nodes, g.made[n] = append(g.nodes, n), s
		g.support = append(g.support, g.support[a.node()]|g.support[b.node()]|g.support[c.node()])
	}
	return s ^ sign
}

// table is a function of up to six signals, with a bit for each row.
type table uint64

const allRows = ^table(0)

// rowsWhere are the tables of the signals themselves.
var rowsWhere = [...]table{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// cofactors returns the function with one signal false, and with it true.
func (t table) cofactors(i int) (low, high table) {
	low, high = t&^rowsWhere[i], t&rowsWhere[i]
	return low | low<<(1<<i), high | high>>(1<<i)
}

// width returns how many signals matter.
func (t table) width() (n int) {
	for i := range rowsWhere {
		if low, high := t.cofactors(i); low != high {
			n++
		}
	}
	return n
}

// function builds a table over the signals. It splits off one that is just ANDed or ORed
// in, and else the one whose Davio expansion has the narrowest parts.
func (g *graph) function(t table, of []signal) signal {
	if t == 0 || t == allRows {
		return signal(t & 1)
	}
	g.spend(2 * len(of))
	var best struct {
		split            signal
		base, difference table
	}
	least := 2 * len(rowsWhere)
	for i, s := range of {
		low, high := t.cofactors(i)
		if low == high {
			continue
		} else if high.width() < low.width() {
			s, low, high = s.not(), high, low
		}
		if low == 0 || low == allRows {
			return g.andXor(s, g.function(low^high, of), signal(low&1))
		} else if width := low.width() + (low ^ high).width(); width < least {
			least, best.split, best.base, best.difference = width, s, low, low^high
		}
	}
	return g.andXor(best.split, g.function(best.difference, of), g.function(best.base, of))
}

// wideFunction builds a function of any number of signals, which has a table for each row of those after the sixth.
func (g *graph) wideFunction(tables []table, of []signal) signal {
	if len(tables) == 1 {
		return g.function(tables[0], of)
	}
	last, low, difference := len(of)-1, tables[:len(tables)/2], slices.Clone(tables[len(tables)/2:])
	for i := range difference {
		difference[i] ^= low[i]
	}
	return g.andXor(of[last], g.wideFunction(difference, of[:last]), g.wideFunction(low, of[:last]))
}

// evaluate returns each node's value, for the inputs whose bits are set.
func (g *graph) evaluate(inputs uint64) func(signal) bool {
	values := make([]bool, len(g.nodes))
	holds := func(s signal) bool { return values[s.node()] != (s&1 != 0) }
	for i, n := range g.nodes {
		if i <= g.inputs {
			values[i] = g.support[i]&inputs != 0
		} else {
			values[i] = (holds(n.a) && holds(n.b)) != holds(n.c)
		}
	}
	return holds
}
