// Package logic reads propositional formulas as they are written on paper, and gives
// their truth tables, their normal forms and their clauses for a solver.
//
// Inside there are only two operators, conjunction and exclusive or, each with any
// number of operands, and negation is a mark on a reference. So a chain of one operator
// is one node, and recursion is only as deep as the parentheses.
package logic

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// Formula refers to a node of a Store: twice its place, plus 1 for its negation.
type Formula uint32

// The constants. No other formula has one as a part.
const (
	True  Formula = 0
	False Formula = 1
)

// Not returns the negation.
func (f Formula) Not() Formula { return f ^ 1 }

func (f Formula) negated() bool { return f&1 != 0 }

// signed negates f if the other is negated.
func (f Formula) signed(other Formula) Formula { return f ^ other&1 }

func (f Formula) place() int { return int(f >> 1) }

type operator uint8

const (
	constant operator = iota
	variable
	conjunction
	parity
)

// node has the operands from first up to end, which all lie before it. A variable has
// its number in first.
type node struct {
	operator   operator
	first, end uint32
}

// Store holds formulas over the same variables, which it numbers from 1 as they first appear.
type Store struct {
	nodes     []node
	operands  []Formula
	names     []string
	variables map[string]Formula
	budget    *mem.Budget
	memory    mem.Ledger
}

// ErrMemory is the error of any work on a formula that the budget has no room for.
var ErrMemory = cnf.ErrMemory

// NewStore returns a store without variables. It charges the budget, and gives nothing back.
func NewStore(budget *mem.Budget) *Store {
	return &Store{nodes: []node{{}}, variables: map[string]Formula{}, budget: budget, memory: mem.Ledger{Source: budget}}
}

// charge comes before an allocation. It panics with a mem.Shortage.
func (s *Store) charge(bytes int) { s.memory.Reserve(int64(bytes)) }

// Names returns the variables' names, by their numbers less one.
func (s *Store) Names() []string { return s.names }

func (s *Store) node(f Formula) node { return s.nodes[f.place()] }

func (s *Store) operandsOf(n node) []Formula { return s.operands[n.first:n.end] }

// literal is for a variable or its negation.
func (s *Store) literal(f Formula) cnf.Lit {
	if f.negated() {
		return -cnf.Lit(s.node(f).first)
	}
	return cnf.Lit(s.node(f).first)
}

func (s *Store) add(n node) Formula {
	s.nodes = append(s.nodes, n)
	return Formula(2 * (len(s.nodes) - 1))
}

func (s *Store) variable(name string) Formula {
	f, known := s.variables[name]
	if !known {
		const bytesPerName = 128 // in the list and the map, as they grow
		s.charge(bytesPerName)
		s.names = append(s.names, name)
		f = s.add(node{operator: variable, first: uint32(len(s.names))})
		s.variables[name] = f
	}
	return f
}

// join makes a node of the operands that are not constant, or returns neutral if all are.
func (s *Store) join(op operator, operands []Formula, neutral Formula) Formula {
	first := len(s.operands)
	for _, f := range operands {
		if f > False {
			s.operands = append(s.operands, f)
		}
	}
	switch len(s.operands) - first {
	case 0:
		return neutral
	case 1:
		only := s.operands[first]
		s.operands = s.operands[:first]
		return only
	}
	return s.add(node{op, uint32(first), uint32(len(s.operands))})
}

// And returns the conjunction.
func (s *Store) And(operands ...Formula) Formula {
	if slices.Contains(operands, False) {
		return False
	}
	return s.join(conjunction, operands, True)
}

// Xor returns the formula that holds when an odd number of the operands do.
func (s *Store) Xor(operands ...Formula) Formula {
	f := s.join(parity, operands, False)
	for _, operand := range operands {
		if operand == True {
			f = f.Not()
		}
	}
	return f
}

// The other operators use up their list of operands.

func (s *Store) or(operands ...Formula) Formula {
	for i, f := range operands {
		operands[i] = f.Not()
	}
	return s.And(operands...).Not()
}

// implies groups to the right.
func (s *Store) implies(operands ...Formula) Formula {
	operands[len(operands)-1] = operands[len(operands)-1].Not()
	return s.And(operands...).Not()
}

func (s *Store) iff(operands ...Formula) Formula {
	if len(operands)%2 == 0 {
		return s.Xor(operands...).Not()
	}
	return s.Xor(operands...)
}

// evaluate returns the formula's value under 64 assignments at once, a bit for each.
// Values is scratch space, with a word for each node.
func (s *Store) evaluate(f Formula, values []uint64, of func(cnf.Var) uint64) uint64 {
	value := func(f Formula) uint64 { return values[f.place()] ^ -uint64(f&1) }
	for i, n := range s.nodes[:f.place()+1] {
		result := ^uint64(0)
		switch n.operator {
		case variable:
			result = of(cnf.Var(n.first))
		case conjunction:
			for _, operand := range s.operandsOf(n) {
				result &= value(operand)
			}
		case parity:
			result = 0
			for _, operand := range s.operandsOf(n) {
				result ^= value(operand)
			}
		}
		values[i] = result
	}
	return value(f)
}

// Holds reports whether the formula is true in the model.
func (s *Store) Holds(f Formula, m *cnf.Model) bool {
	return s.evaluate(f, make([]uint64, len(s.nodes)), func(v cnf.Var) uint64 {
		if m.Holds(cnf.Lit(v)) {
			return 1
		}
		return 0
	})&1 != 0
}
