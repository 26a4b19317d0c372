package portfolio_test

import (
	"context"
	"fmt"
	"log"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/portfolio"
)

// circuit adds gates to a solver.
type circuit struct {
	*portfolio.Solver
	last cnf.Lit
}

func (c *circuit) input() cnf.Lit {
	c.last++
	return c.last
}

func (c *circuit) require(clause ...cnf.Lit) {
	if err := c.Add(clause...); err != nil {
		log.Fatal(err)
	}
}

func (c *circuit) and(a, b cnf.Lit) cnf.Lit {
	out := c.input()
	c.require(-out, a)
	c.require(-out, b)
	c.require(out, -a, -b)
	return out
}

func (c *circuit) xor(a, b cnf.Lit) cnf.Lit { return c.and(-c.and(a, b), -c.and(-a, -b)) }

// A counter of three bits starts at 0, and goes up in each step in which its input
// is true. How soon can it be 5? Each round adds one step, and asks again.
func Example_boundedModelCheck() {
	s, err := portfolio.New(portfolio.Options{Jobs: 2})
	if err != nil {
		log.Fatal(err)
	}
	c := &circuit{Solver: s}
	zero := c.input()
	c.require(-zero)
	bits := []cnf.Lit{zero, zero, zero}
	for steps := 1; ; steps++ {
		carry := c.input()
		for i, bit := range bits {
			bits[i], carry = c.xor(bit, carry), c.and(bit, carry)
		}
		result, err := s.Solve(context.Background(), bits[2], -bits[1], bits[0])
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(steps, result.Status)
		if result.Status != cnf.Unsatisfiable {
			break
		}
	}
	// Output:
	// 1 UNSATISFIABLE
	// 2 UNSATISFIABLE
	// 3 UNSATISFIABLE
	// 4 UNSATISFIABLE
	// 5 SATISFIABLE
}
