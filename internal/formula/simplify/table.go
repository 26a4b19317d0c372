package simplify

import "math/bits"

// table is a truth table over up to six variables. Bit n is the row in which the
// i-th variable has the i-th bit of n as its value.
type table uint64

const (
	maxScope       = 6
	allRows  table = 1<<64 - 1
)

// rowsWhere are the rows in which each variable is true.
var rowsWhere = [maxScope]table{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
	0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// given returns the tables with the i-th variable false and true.
func (t table) given(i int) (whenFalse, whenTrue table) {
	whenFalse, whenTrue = t&^rowsWhere[i], t&rowsWhere[i]
	return whenFalse | whenFalse<<(1<<i), whenTrue | whenTrue>>(1<<i)
}

// determines reports whether no row allows both values of the i-th variable.
func (t table) determines(i int) bool {
	whenFalse, whenTrue := t.given(i)
	return whenFalse&whenTrue == 0
}

// hasBothSigns reports whether each value of the i-th variable is ruled out in some row.
func (t table) hasBothSigns(i int) bool {
	whenFalse, whenTrue := t.given(i)
	return whenFalse != allRows && whenTrue != allRows
}

// tables has, for each variable of a scope, the rows that its clauses allow.
type tables [maxScope]table

// haveBothSigns reports whether any of the first variables has both signs in its own table.
func (t *tables) haveBothSigns(size int) bool {
	for i := range size {
		if t[i].hasBothSigns(i) {
			return true
		}
	}
	return false
}

// scope is the variables of a table.
type scope struct {
	vars      [maxScope]variable
	size      int
	signature signature
}

func scopeOf(lits []lit) (s scope) {
	for _, l := range lits {
		s.add(l.Var())
	}
	return s
}

func (s *scope) add(v variable) {
	s.vars[s.size] = v
	s.size++
	s.signature |= bit(v)
}

func (s *scope) list() []variable { return s.vars[:s.size] }

// place returns -1 for a variable that the scope lacks. It has no branch to mispredict.
func (s *scope) place(v variable) int {
	at := func(i int) uint {
		if s.vars[i] == v {
			return 1 << i
		}
		return 0
	}
	return bits.Len((at(0)|at(1)|at(2)|at(3)|at(4)|at(5))&(1<<(s.size&7)-1)) - 1
}

// rowsOf returns the rows that satisfy a clause, whose variables the scope must have.
func (s *scope) rowsOf(lits []lit) (rows table) {
	for _, l := range lits {
		rows |= rowsWhere[s.place(l.Var())] ^ -table(l&1)
	}
	return rows
}

// mayLackOneAtMost is a quick test on a clause's signature.
func (s *scope) mayLackOneAtMost(clause signature) bool {
	lacking := clause &^ s.signature
	return lacking&(lacking-1) == 0
}

// outside returns how many of a clause's variables the scope lacks, and the last.
func (s *scope) outside(lits []lit) (count int, last variable) {
	for _, l := range lits {
		if s.place(l.Var()) < 0 {
			count, last = count+1, l.Var()
		}
	}
	return count, last
}

// logByCases adds a clause to the proof that unit propagation can show once the
// variables to split on have values.
func (r *round) logByCases(clause []lit, split []variable) {
	if r.Proof == nil {
		return
	}
	if len(split) == 0 {
		r.logAdd(clause...)
		return
	}
	// The second case of the last variable follows by propagation from the first.
	cases := [...]lit{split[0].Positive(), split[0].Positive().Not()}
	shown := cases[:min(len(split), 2)]
	for _, l := range shown {
		r.logByCases(append(clause, l), split[1:])
	}
	r.logAdd(clause...)
	for _, l := range shown {
		r.logDelete(append(clause, l)...)
	}
}

// overInputs returns the other variables of a sorted scope, and a function of
// theirs as a table over them alone.
func overInputs(s *scope, output variable, function table) (inputs scope, compact table) {
	place := s.place(output)
	for _, v := range s.list() {
		if v != output {
			inputs.add(v)
		}
	}
	for row := range 1 << inputs.size {
		low := row & (1<<place - 1)
		compact |= function >> (low | (row^low)<<1) & 1 << row
	}
	for i := inputs.size; i < maxScope; i++ {
		compact |= compact << (1 << i)
	}
	return inputs, compact
}
