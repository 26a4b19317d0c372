package lookahead

import "github.com/psat/psat/internal/specialist/flat"

// node is the formula at a node of the tree. It is made afresh from its parent's, so it
// has no true clause and no false literal, and backtracking has nothing to undo.
type node struct {
	// clauses has each one's length, and then its literals.
	clauses []flat.Lit
	// edges has what each literal shortens: the other literal of binary clauses, the other
	// two of ternary ones, and the places of longer ones. Those three lists start at bounds[3*l:].
	edges  []flat.Lit
	bounds []uint32
	// weights say, by literal, how much it constrains the rest. Their mean is about 1.
	weights []float32
}

// lengthWeights say how much it counts that a clause is cut to each length.
var lengthWeights = func() (weights [12]float32) {
	weights[1], weights[2] = 3.5, 1
	for length := 3; length < len(weights); length++ {
		weights[length] = weights[length-1] / 5
	}
	return weights
}()

func lengthWeight(length int) float32 { return lengthWeights[min(length, len(lengthWeights)-1)] }

// filter takes what the fixed literals leave of some clauses, which may be the node's own.
// They must have been propagated.
func (n *node) filter(clauses []flat.Lit, stamps []stamp) {
	clear(n.bounds)
	kept, used := n.clauses[:len(clauses)], 0
	for len(clauses) > 0 {
		lits := clauses[1 : 1+clauses[0]]
		clauses = clauses[1+len(lits):]
		end, highest := used+1, stamp(0)
		for _, l := range lits {
			kept[end], highest = l, max(highest, stamps[l])
			end += 1 - int(stamps[l.Not()]/fixed)
		}
		if highest == fixed {
			continue
		}
		length := end - used - 1
		kind, size := flat.Lit(min(length, 4)-2), uint32(1)
		if length == 3 {
			size = 2
		}
		for _, l := range kept[used+1 : end] {
			n.bounds[3*l.Not()+kind] += size
		}
		kept[used], used = flat.Lit(length), end
	}
	n.clauses = kept[:used]
}

// index fills the edges, whose numbers filter has left in the bounds.
func (n *node) index() {
	var total uint32
	for i, size := range n.bounds {
		total += size
		n.bounds[i] = total
	}
	edges, bounds := n.edges[:total], n.bounds
	add := func(list, edge flat.Lit) {
		bounds[list]--
		edges[bounds[list]] = edge
	}
	addPair := func(list, a, b flat.Lit) {
		at := bounds[list] - 2
		bounds[list], edges[at], edges[at+1] = at, a, b
	}
	for at := flat.Lit(0); int(at) < len(n.clauses); at += 1 + n.clauses[at] {
		switch lits := n.clauses[at+1 : at+1+n.clauses[at]]; len(lits) {
		case 2:
			add(3*lits[0].Not(), lits[1])
			add(3*lits[1].Not(), lits[0])
		case 3:
			addPair(3*lits[0].Not()+1, lits[1], lits[2])
			addPair(3*lits[1].Not()+1, lits[0], lits[2])
			addPair(3*lits[2].Not()+1, lits[0], lits[1])
		default:
			for _, l := range lits {
				add(3*l.Not()+2, at)
			}
		}
	}
}

// occurs reports whether a variable is in any clause.
func (n *node) occurs(v flat.Var) bool { return n.bounds[3*v.Positive()] < n.bounds[3*v.Positive()+6] }

// weigh refines some weights once. A literal weighs as much as the clauses that it shortens, and
// a clause as the product of what is left of it. See Mijnders, de Wilde and Heule, "Symbiosis of Search
// and Heuristics for Random 3-SAT", LaSh 2010, and Athanasiou and Fernandez, "Recursive Weight Heuristic for Random k-SAT", 2010.
//
// Products are rounded by a conversion, so that no processor fuses them into sums and a run repeats on all.
func (n *node) weigh(old, sums []float32) {
	const least, most = 0.02, 8
	clear(sums)
	for rest := n.clauses; len(rest) > 0; {
		lits := rest[1 : 1+rest[0]]
		rest = rest[1+len(lits):]
		if len(lits) == 2 {
			sums[lits[0].Not()] += float32(lengthWeights[1] * old[lits[1]])
			sums[lits[1].Not()] += float32(lengthWeights[1] * old[lits[0]])
			continue
		}
		product := lengthWeight(len(lits) - 1)
		for _, l := range lits[:min(len(lits), len(lengthWeights))] {
			product *= old[l]
		}
		for _, l := range lits {
			sums[l.Not()] += product / old[l]
		}
	}
	var total, weighing float32
	for _, sum := range sums {
		total += sum
		if sum > 0 {
			weighing++
		}
	}
	scale := weighing / max(total, 1e-30)
	for l, sum := range sums {
		n.weights[l] = min(least+float32(scale*sum), most)
	}
}
