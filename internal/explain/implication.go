package explain

import (
	"fmt"
	"maps"
	"slices"

	"github.com/psat/psat/cnf"
)

// wholeCone is the most literals for which a graph shows everything that led to the
// conflict. A larger one shows the reasons on the conflict's level, and those that
// the learnt clause rests on.
const wholeCone = 40

var levelColours = [...]Colour{blue, yellow, green, purple, orange}

// cone returns the assignments behind the open conflict, in the order of the trail, and
// which of them have their reasons among those. It gives up beyond a limit.
func (r *recorder) cone(follow func(*assignment) bool, limit int) (cone []*assignment, followed map[*assignment]bool) {
	followed = map[*assignment]bool{}
	visit := func(c *Clause) {
		for _, l := range c.Lits {
			a := r.values[l.Var()]
			if _, met := followed[a]; !met {
				followed[a], cone = a.rule == Propagate && follow(a), append(cone, a)
			}
		}
	}
	visit(r.open.first)
	for i := 0; i < len(cone) && len(cone) <= limit; i++ {
		if followed[cone[i]] {
			visit(r.reasonOf(cone[i]))
		}
	}
	return slices.SortedFunc(maps.Keys(followed), func(a, b *assignment) int { return a.position - b.position }), followed
}

// implicationPoints returns the literals through which every path from the level's
// decision to the conflict goes, the nearest to the conflict first.
func (r *recorder) implicationPoints(cone []*assignment, level int) (points []*assignment) {
	open := map[*assignment]bool{}
	meet := func(c *Clause) {
		for _, l := range c.Lits {
			if a := r.values[l.Var()]; a.Level == level {
				open[a] = true
			}
		}
	}
	meet(r.open.first)
	for _, a := range slices.Backward(cone) {
		if !open[a] {
			continue
		} else if len(open) == 1 {
			points = append(points, a)
		}
		if !a.Decision {
			meet(r.reasonOf(a))
		}
		delete(open, a)
	}
	return points
}

// implicationGraph draws the open conflict.
func (r *recorder) implicationGraph() *Graph {
	c, names, top := r.open, r.d.Names, 0
	for _, l := range c.first.Lits {
		top = max(top, r.values[l.Var()].Level)
	}
	cone, followed := r.cone(func(*assignment) bool { return true }, wholeCone)
	if len(cone) > wholeCone {
		cone, followed = r.cone(func(a *assignment) bool { return a.Level == top || c.explained[a.Lit.Var()] }, len(r.trail))
	}
	var points []*assignment
	if top > 0 && r.d.Algorithm.Learns() {
		points = r.implicationPoints(cone, top)
	}
	g := &Graph{Title: fmt.Sprintf("Conflict %d, on level %d", r.conflicts, top), Sideways: true}
	if c.learnt {
		g.Title += fmt.Sprintf(": the dashed cut gives %s %s", c.now.Name(), names.clause(c.now))
	}
	places := map[cnf.Var]int{}
	join := func(reason *Clause, implied cnf.Lit, pastCut bool) {
		for _, l := range reason.Lits {
			if l != implied {
				cut := pastCut && !c.explained[l.Var()] && r.values[l.Var()].Level > 0
				g.Edges = append(g.Edges, Edge{From: places[l.Var()], To: len(g.Nodes), Label: reason.Name(), Cut: cut})
			}
		}
	}
	for _, a := range cone {
		places[a.Lit.Var()] = len(g.Nodes)
		if followed[a] {
			join(r.reasonOf(a), a.Lit, c.learnt && c.explained[a.Lit.Var()])
		}
		g.Nodes = append(g.Nodes, literalNode(a, names, slices.Index(points, a)))
	}
	join(c.first, 0, c.learnt)
	g.Nodes = append(g.Nodes, Node{Label: "conflict", Fill: red})
	return g
}

// literalNode is given the literal's place among the implication points, or -1.
func literalNode(a *assignment, names Names, point int) Node {
	node := Node{Label: fmt.Sprintf("%s @%d", names.literal(a.Lit), a.Level), Fill: grey, Square: a.rule != Propagate, Bold: point >= 0}
	if a.Level > 0 {
		node.Fill = levelColours[(a.Level-1)%len(levelColours)]
	}
	switch {
	case point == 0:
		node.Note = "first UIP"
	case point > 0:
		node.Note = "UIP"
	case a.rule == Backtrack:
		node.Note = "flipped"
	}
	if a.Decision {
		node.Label = "•" + node.Label
	}
	return node
}
