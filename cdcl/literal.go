package cdcl

import "github.com/psat/psat/internal/formula/dense"

// Short names for the dense types, in a worker's own numbering.
type (
	variable = dense.Var
	lit      = dense.Lit
	value    = dense.Value
)

const (
	isFalse    = dense.False
	unassigned = dense.Unassigned
	isTrue     = dense.True
)

// level counts the decisions that an assignment rests on.
type level uint32
