package generate

import (
	"fmt"
	"io"
	"strconv"

	"github.com/psat/psat/cnf"
)

// Ratio is a number of clauses for each variable, or of edges for each vertex, in thousandths.
type Ratio int64

// RatioOne is the ratio 1.
const RatioOne Ratio = 1000

func (r Ratio) String() string {
	return strconv.FormatFloat(float64(r)/float64(RatioOne), 'f', -1, 64)
}

// times rounds to the nearest whole number.
func (r Ratio) times(n int) int64 { return int64((r*Ratio(n) + RatioOne/2) / RatioOne) }

// Instance is all that determines one formula. K and Ratio are 0 if its family takes none.
type Instance struct {
	Family  *Family
	Size, K int
	Ratio   Ratio
	Seed    uint64
}

func (in Instance) variant() variant {
	return in.Family.variants[in.Seed%uint64(len(in.Family.variants))]
}

// Answer returns the one that is known by construction.
func (in Instance) Answer() Answer { return in.variant().answer }

// Name is the file's path in a set, such as "random/random-n200-k3-r4.267-s0.cnf".
func (in Instance) Name() string {
	name := fmt.Sprintf("%s/%s-n%d", in.Family.Name, in.variant().name, in.Size)
	if in.K > 0 {
		name += fmt.Sprintf("-k%d", in.K)
	}
	if in.Ratio > 0 {
		name += fmt.Sprintf("-r%s", in.Ratio)
	}
	return fmt.Sprintf("%s-s%d.cnf", name, in.Seed)
}

// arguments are those of the command that makes the instance, but for its seed.
func (in Instance) arguments() string {
	words := fmt.Sprintf("%s --size %d", in.Family.Name, in.Size)
	if in.K > 0 {
		words += fmt.Sprintf(" --k %d", in.K)
	}
	if in.Ratio > 0 {
		words += fmt.Sprintf(" --ratio %s", in.Ratio)
	}
	return words
}

// content is what an instance's file holds.
type content struct {
	comment string
	formula *cnf.Formula
}

func (in Instance) build() (content, error) {
	b := &builder{random: newSource(in.Name())}
	about := in.variant().build(b, in)
	if b.err == nil {
		b.err = b.formula.Declare(b.last.Var())
	}
	comment := fmt.Sprintf("c psat bench generate %s --seed %d --count 1\nc %s\n", in.arguments(), in.Seed, about)
	if in.Answer() != Unknown {
		comment += fmt.Sprintf("c %s by construction\n", in.Answer())
	}
	return content{comment, &b.formula}, b.err
}

func (c content) write(w io.Writer) error {
	if _, err := io.WriteString(w, c.comment); err != nil {
		return err
	}
	return cnf.Write(w, c.formula)
}

// builder collects a formula's clauses.
type builder struct {
	random  *source
	formula cnf.Formula
	last    cnf.Lit // the highest variable
	err     error   // the first
}

// variables returns so many new ones.
func (b *builder) variables(count int) []cnf.Lit {
	lits := make([]cnf.Lit, count)
	for i := range lits {
		b.last++
		lits[i] = b.last
	}
	return lits
}

func (b *builder) add(clause ...cnf.Lit) {
	if b.err == nil {
		b.err = b.formula.Add(clause...)
	}
}

// atMostOne adds a clause for each pair.
func (b *builder) atMostOne(lits []cnf.Lit) {
	for i, l := range lits {
		for _, earlier := range lits[:i] {
			b.add(-earlier, -l)
		}
	}
}

// signed returns the literal that says that l has the value.
func signed(l cnf.Lit, value bool) cnf.Lit {
	if value {
		return l
	}
	return -l
}
