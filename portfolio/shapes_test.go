package portfolio

import (
	"fmt"
	"math"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/satest/formulas"
)

// peak is a source of memory that remembers the most that it has lent.
type peak struct{ held, most int64 }

func (p *peak) Reserve(bytes int64) bool {
	p.held += bytes
	p.most = max(p.most, p.held)
	return true
}

func (p *peak) Release(bytes int64) { p.held -= bytes }

// digest simplifies a formula in one round, and solves it apart from that.
func digest(tb testing.TB, f *cnf.Formula) (ticks, bytes int64) {
	var memory peak
	s := simplify.Simplifier{NewOracle: cdcl.NewOracle, Memory: &memory, Spend: func(spent int64) bool { ticks += spent; return true }}
	s.Round(simplify.First(f), new(cnf.Formula), int64(f.Literals()))
	result, err := Solve(tb.Context(), f, Options{Jobs: 1})
	if result.Status != cnf.Satisfiable {
		tb.Fatal(result.Status, err)
	}
	return ticks + result.Workers[0].Ticks, memory.most
}

func TestAwkwardShapesTakeLinearWork(t *testing.T) {
	const small, factor = 3000, 8
	for _, shape := range formulas.Shapes {
		ticks, bytes := digest(t, shape.Make(small).Formula())
		moreTicks, moreBytes := digest(t, shape.Make(factor*small).Formula())
		if growth := math.Max(float64(moreTicks)/float64(ticks), float64(moreBytes)/float64(bytes)); growth > 2*factor {
			t.Errorf("%s: %d times the size takes %.0f times as much", shape.Name, factor, growth)
		}
	}
}

func BenchmarkShapes(b *testing.B) {
	for _, shape := range formulas.Shapes {
		for _, n := range []cnf.Lit{100_000, 1_000_000} {
			b.Run(fmt.Sprint(shape.Name, "/", n), func(b *testing.B) {
				f := shape.Make(n).Formula()
				b.ReportAllocs()
				for b.Loop() {
					ticks, _ := digest(b, f)
					b.ReportMetric(float64(ticks), "ticks/op")
				}
			})
		}
	}
}
