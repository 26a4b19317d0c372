package generate

import (
	"slices"

	"github.com/psat/psat/cnf"
)

// wire is a circuit's signal. The zero wire is the constant false.
type wire struct {
	lit cnf.Lit
	// sample is its value when every input has its own.
	sample bool
}

// word is a number in binary, the lowest bit first.
type word []wire

// circuit adds gates in Tseitin's encoding, and simulates them on one random input.
type circuit struct {
	*builder
	gates []wire
}

func (c *circuit) input(width int) word {
	bits := make(word, width)
	for i, l := range c.variables(width) {
		bits[i] = wire{l, c.random.coin()}
	}
	return bits
}

func (c *circuit) newGate(sample bool) wire {
	out := wire{c.variables(1)[0], sample}
	c.gates = append(c.gates, out)
	return out
}

func (w wire) isZero() bool { return w.lit == 0 }

// not is not for the zero wire.
func (w wire) not() wire { return wire{-w.lit, !w.sample} }

func (c *circuit) and(inputs ...wire) wire {
	if slices.ContainsFunc(inputs, wire.isZero) {
		return wire{}
	}
	out := c.newGate(!slices.ContainsFunc(inputs, func(w wire) bool { return !w.sample }))
	long := []cnf.Lit{out.lit}
	for _, w := range inputs {
		c.add(-out.lit, w.lit)
		long = append(long, -w.lit)
	}
	c.add(long...)
	return out
}

func (c *circuit) or(x, y wire) wire {
	switch {
	case x.isZero():
		return y
	case y.isZero():
		return x
	}
	return c.and(x.not(), y.not()).not()
}

func (c *circuit) xor(x, y wire) wire {
	switch {
	case x.isZero():
		return y
	case y.isZero():
		return x
	}
	out := c.newGate(x.sample != y.sample)
	c.addParity([]cnf.Lit{x.lit, y.lit, out.lit}, false)
	return out
}

func (c *circuit) fullAdder(x, y, z wire) (sum, carry wire) {
	half := c.xor(x, y)
	return c.xor(half, z), c.or(c.and(x, y), c.and(half, z))
}

// arrayMultiplier adds one shifted copy of x after the other, each by a ripple-carry adder.
func (c *circuit) arrayMultiplier(x, y word) word {
	product := make(word, len(x)+len(y))
	for shift, factor := range y {
		var carry wire
		for i, bit := range x {
			product[shift+i], carry = c.fullAdder(product[shift+i], c.and(bit, factor), carry)
		}
		product[shift+len(x)] = carry
	}
	return product
}

// carrySaveTree returns two words whose sum is the product. As in Wallace's multiplier, full
// adders take three bits of a column at a time; here they take them at random.
func (c *circuit) carrySaveTree(x, y word) [2]word {
	width := len(x) + len(y)
	columns := make([][]wire, width+1) // the last takes carries that are always false
	for i := range x {
		for j := range y {
			columns[i+j] = append(columns[i+j], c.and(x[i], y[j]))
		}
	}
	rows := [2]word{make(word, width), make(word, width)}
	for i := range width {
		var queue []wire
		for _, j := range c.random.permutation(len(columns[i])) {
			queue = append(queue, columns[i][j])
		}
		for len(queue) > len(rows) {
			sum, carry := c.fullAdder(queue[0], queue[1], queue[2])
			queue = append(queue[3:], sum)
			columns[i+1] = append(columns[i+1], carry)
		}
		for row, bit := range queue {
			rows[row][i] = bit
		}
	}
	return rows
}

// prefixAdder is Kogge and Stone's. It drops the last carry.
func (c *circuit) prefixAdder(x, y word) word {
	sum, generates := make(word, len(x)), make(word, len(x))
	for i := range x {
		sum[i] = c.xor(x[i], y[i])
		generates[i] = c.and(x[i], y[i])
	}
	propagates := slices.Clone(sum)
	for span := 1; span < len(x); span *= 2 {
		for i := len(x) - 2; i >= span; i-- {
			generates[i] = c.or(generates[i], c.and(propagates[i], generates[i-span]))
			if i >= 2*span {
				propagates[i] = c.and(propagates[i], propagates[i-span])
			}
		}
	}
	for i := 1; i < len(x); i++ {
		sum[i] = c.xor(sum[i], generates[i-1])
	}
	return sum
}
