package logic

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/portfolio"
)

// Encoding is Tseitin's: each operator gets a new variable, and clauses that make it
// equal to its value. So each model of the formula extends to exactly one of the clauses.
// Operators at the top need no variable, and a formula in CNF stays as it is. See Tseitin,
// "On the Complexity of Derivation in Propositional Calculus", 1968.
type Encoding struct {
	Clauses cnf.Formula

	store *Store
	// gates and inputs describe the new variables, which follow the named ones.
	gates  []byte
	inputs cnf.Formula
	stack  []cnf.Lit
}

// Tseitin returns clauses that are satisfiable exactly if the formula is.
func (s *Store) Tseitin(f Formula) (e *Encoding, err error) {
	defer mem.Catch(&err, ErrMemory)
	e = &Encoding{store: s}
	e.assert(f)
	_ = e.Clauses.Declare(cnf.Var(len(s.names) + len(e.gates))) // MaxText keeps variables in range
	return e, nil
}

func (e *Encoding) add(lits ...cnf.Lit) { e.addTo(&e.Clauses, lits) }

func (e *Encoding) addTo(f *cnf.Formula, lits []cnf.Lit) {
	e.store.charge(4 * (1 + len(lits)))
	_ = f.Add(lits...) // as in Tseitin
}

func (e *Encoding) assert(f Formula) {
	switch n := e.store.node(f); {
	case f == True:
	case f == False:
		e.add()
	case n.operator != conjunction:
		e.add(e.literal(f))
	case f.negated():
		e.add(e.literals(f)...)
	default:
		for _, operand := range e.store.operandsOf(n) {
			e.assert(operand)
		}
	}
}

// literals encodes the operands of a conjunction, or those of the disjunction that its
// negation is. They are valid until the next call.
func (e *Encoding) literals(f Formula) []cnf.Lit {
	base := len(e.stack)
	e.push(f)
	lits := e.stack[base:]
	e.stack = e.stack[:base]
	return lits
}

// push sees through parentheses around the same operator.
func (e *Encoding) push(f Formula) {
	for _, operand := range e.store.operandsOf(e.store.node(f)) {
		if e.store.node(operand).operator == conjunction && !operand.negated() {
			e.push(operand.signed(f))
		} else {
			l := e.literal(operand.signed(f))
			e.stack = append(e.stack, l)
		}
	}
}

func (e *Encoding) gate(sign byte, inputs ...cnf.Lit) cnf.Lit {
	e.gates = append(e.gates, sign)
	e.addTo(&e.inputs, inputs)
	return cnf.Lit(len(e.store.names) + len(e.gates))
}

// literal returns one that is equal to the formula, which is not constant.
func (e *Encoding) literal(f Formula) cnf.Lit {
	switch n := e.store.node(f); n.operator {
	case variable:
		return e.store.literal(f)
	case parity:
		operands := e.store.operandsOf(n)
		a := e.literal(operands[0].signed(f))
		for _, operand := range operands[1:] {
			b := e.literal(operand)
			out := e.gate('^', a, b)
			e.add(-out, a, b)
			e.add(-out, -a, -b)
			e.add(out, -a, b)
			e.add(out, a, -b)
			a = out
		}
		return a
	}
	// A disjunction is a conjunction with every literal negated.
	inputs, sign, polarity := e.literals(f), byte('&'), cnf.Lit(1)
	if f.negated() {
		sign, polarity = '|', -1
	}
	out := e.gate(sign, inputs...)
	for i, in := range inputs {
		e.add(-polarity*out, polarity*in)
		inputs[i] = -polarity * in
	}
	e.add(append(inputs, polarity*out)...)
	return out
}

// Write writes DIMACS, after comments with the variables' names and the gates.
func (e *Encoding) Write(w io.Writer) error {
	out := bufio.NewWriterSize(w, 1<<16)
	for i, name := range e.store.names {
		fmt.Fprintf(out, "c var %d %s\n", i+1, name)
	}
	for i, inputs := range e.inputs.Clauses() {
		line, sign := strconv.AppendInt(append(out.AvailableBuffer(), "c gate "...), int64(len(e.store.names)+i+1), 10), byte('=')
		for _, l := range inputs {
			line, sign = strconv.AppendInt(append(line, ' ', sign, ' '), int64(l), 10), e.gates[i]
		}
		out.Write(append(line, '\n'))
	}
	if err := cnf.Write(out, &e.Clauses); err != nil {
		return err
	}
	return out.Flush()
}

// Solve decides whether the formula is satisfiable. A model is checked against the
// formula itself, not only against its clauses. The store's budget is the memory limit.
func (s *Store) Solve(ctx context.Context, f Formula, opts portfolio.Options) (portfolio.Result, error) {
	e, err := s.Tseitin(f)
	if err != nil {
		return portfolio.Result{}, err
	}
	opts.Memory = s.budget.Rest(e.Clauses.Bytes())
	result, err := portfolio.Solve(ctx, &e.Clauses, opts)
	if result.Status == cnf.Satisfiable && !s.Holds(f, result.Model) {
		return portfolio.Result{}, errors.New("internal error: a model of the clauses is none of the formula")
	}
	return result, err
}
