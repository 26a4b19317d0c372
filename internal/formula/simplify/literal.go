package simplify

// variable is a round's own number for a variable: dense, from 0.
type variable uint32

// lit is 2v for the variable v and 2v+1 for its negation.
type lit uint32

const noLit = ^lit(0)

// value is the truth of a literal.
type value int8

const (
	isFalse    value = -1
	unassigned value = 0
	isTrue     value = 1
)

func (v variable) positive() lit { return lit(2 * v) }

// bit is the variable's part in a signature.
func (v variable) bit() signature { return 1 << (uint32(v) * 0x9e3779b1 >> 27) }

func (l lit) variable() variable { return variable(l >> 1) }

func (l lit) not() lit { return l ^ 1 }

func (l lit) negative() bool { return l&1 != 0 }

// holdingIf returns l or its negation: the one that holds if l has the value.
func (l lit) holdingIf(val value) lit { return l ^ lit(uint8(val)>>7) }

// signature has a bit for each variable of a clause. One clause can lie within
// another only if its signature does.
type signature uint32

func signatureOf(lits []lit) (s signature) {
	for _, l := range lits {
		s |= l.variable().bit()
	}
	return s
}

func (s signature) within(other signature) bool { return s&^other == 0 }
