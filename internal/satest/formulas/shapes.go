package formulas

import "github.com/psat/psat/cnf"

// Shapes are satisfiable formulas of about n variables, on which careless code takes quadratic time.
var Shapes = []struct {
	Name string
	Make func(n cnf.Lit) Clauses
}{
	{"one long clause", func(n cnf.Lit) Clauses { return Clauses{upTo(n)} }},
	{"a long clause that units wear down", func(n cnf.Lit) Clauses { return append(chain(n-1, -1), upTo(n)).With(-1) }},
	{"a long clause over equal variables", func(n cnf.Lit) Clauses { return append(chain(n, 1), upTo(n), []cnf.Lit{-n, 1}) }},
	{"a long clause over a chain", func(n cnf.Lit) Clauses { return append(chain(n, 1), upTo(n)) }},
	{"a chain", func(n cnf.Lit) Clauses { return chain(n, 1) }},
	{"a chain that fails", func(n cnf.Lit) Clauses { return append(chain(n, 1), []cnf.Lit{-n, -1}) }},
	{"a cycle", func(n cnf.Lit) Clauses { return append(chain(n, 1), []cnf.Lit{-n, 1}) }},
	{"a wide AND", func(n cnf.Lit) Clauses { return Gate(0, n+1, upTo(n)...) }},
	{"a variable in every clause", func(n cnf.Lit) Clauses {
		clauses := Uniform(Source(0), int(n)/3, 3, int(n))
		for i := range clauses {
			clauses[i] = append(clauses[i], n*cnf.Lit(1-i%2*2))
		}
		return clauses
	}},
}

func upTo(n cnf.Lit) (lits []cnf.Lit) {
	for l := range n {
		lits = append(lits, l+1)
	}
	return lits
}

// chain says of each variable below n that the next has the sign if it has.
func chain(n, sign cnf.Lit) (clauses Clauses) {
	for _, l := range upTo(n - 1) {
		clauses = append(clauses, []cnf.Lit{-sign * l, sign * (l + 1)})
	}
	return clauses
}

// Chain returns implications from a true variable to a false one. Every clause is needed to refute it.
func Chain(length int) Clauses {
	return append(Clauses{{1}, {-cnf.Lit(length)}}, chain(cnf.Lit(length), 1)...)
}
