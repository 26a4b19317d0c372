package simplify

import "github.com/psat/psat/internal/formula/dense"

// Short names for the dense types, in a round's own numbering.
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

const noLit = ^lit(0)

// signature has a bit for each variable of a clause. One clause can lie within
// another only if its signature does.
type signature uint32

// bit is the variable's part in a signature.
func bit(v variable) signature { return 1 << (uint32(v) * 0x9e3779b1 >> 27) }

func signatureOf(lits []lit) (s signature) {
	for _, l := range lits {
		s |= bit(l.Var())
	}
	return s
}

func (s signature) within(other signature) bool { return s&^other == 0 }
