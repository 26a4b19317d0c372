package dense

// Var is a variable, numbered from 0 by an Index.
type Var uint32

// Lit is 2v for the variable v and 2v+1 for its negation. The workers, the simplifier
// and the specialists all use it. The checker has its own, so as to share no fault.
type Lit uint32

// Value is the truth of a literal.
type Value int8

// Negating a Value gives that of the negated literal.
const (
	False      Value = -1
	Unassigned Value = 0
	True       Value = 1
)

// Positive returns the literal that holds if v is true.
func (v Var) Positive() Lit { return Lit(2 * v) }

// With returns the literal that holds if v has the value, which is assigned.
func (v Var) With(val Value) Lit { return v.Positive().HoldingIf(val) }

// Var returns the literal's variable.
func (l Lit) Var() Var { return Var(l >> 1) }

// Not returns its negation.
func (l Lit) Not() Lit { return l ^ 1 }

// Negative reports whether it holds if its variable is false.
func (l Lit) Negative() bool { return l&1 != 0 }

// Sign returns the value that the variable has when l holds.
func (l Lit) Sign() Value { return 1 - 2*Value(l&1) }

// HoldingIf returns l or its negation: the one that holds if l has the value.
func (l Lit) HoldingIf(val Value) Lit { return l ^ Lit(uint8(val)>>7) }
