package generate

import (
	"crypto/sha256"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/portfolio"
)

func mustList(t *testing.T, r Request) []Instance {
	t.Helper()
	instances, err := r.Instances()
	if err != nil {
		t.Fatal(err)
	}
	return instances
}

func mustBuild(t *testing.T, in Instance) content {
	t.Helper()
	c, err := in.build()
	if err != nil {
		t.Fatalf("%s: %v", in.Name(), err)
	}
	return c
}

// smallInstances has the family's least sizes for each k, up to a number of variables.
func smallInstances(t *testing.T, f *Family, maxVars cnf.Var, seeds int) (instances []Instance) {
	for k := f.minK; k <= f.maxK; k++ {
		for size := 1; size <= 24; size++ {
			some, err := Request{Families: []*Family{f}, Sizes: []int{size}, K: k, Count: seeds}.Instances()
			if err != nil {
				continue
			}
			if mustBuild(t, some[0]).formula.Vars() > maxVars {
				break
			}
			instances = append(instances, some...)
		}
	}
	if len(instances) == 0 {
		t.Fatalf("%s has no small instance", f.Name)
	}
	return instances
}

// solve takes brute force where it can.
func solve(t *testing.T, f *cnf.Formula) Answer {
	t.Helper()
	answers := map[cnf.Status]Answer{cnf.Satisfiable: Satisfiable, cnf.Unsatisfiable: Unsatisfiable}
	if f.Vars() <= formulas.MaxBruteVars {
		return answers[formulas.Of(f).BruteForce()]
	}
	result, err := portfolio.Solve(t.Context(), f, portfolio.Options{Jobs: 1})
	if err != nil {
		t.Fatal(err)
	}
	return answers[result.Status]
}

func TestTheKnownAnswersHold(t *testing.T) {
	for f, maxVars := range map[*Family]cnf.Var{plantedSAT: 14, pigeonhole: 30, parity: 20, factoring: 400, miter: 260} {
		for _, in := range smallInstances(t, f, maxVars, 12) {
			if got := solve(t, mustBuild(t, in).formula); got != in.Answer() {
				t.Errorf("%s is %s, not %s", in.Name(), got, in.Answer())
			}
		}
	}
}

// A formula that is unsatisfiable by a slip of its generator would stay so.
func TestPigeonholeAndParityAreOneClauseFromSatisfiable(t *testing.T) {
	for _, f := range []*Family{pigeonhole, parity} {
		for _, in := range smallInstances(t, f, 12, 2) {
			clauses := formulas.Of(mustBuild(t, in).formula)
			for i := range clauses {
				if slices.Delete(slices.Clone(clauses), i, i+1).BruteForce() != cnf.Satisfiable {
					t.Errorf("%s does not need clause %d", in.Name(), i+1)
				}
			}
		}
	}
}

func TestFamiliesAtAThresholdHaveBothAnswers(t *testing.T) {
	for _, f := range []*Family{randomSAT, colouring} {
		answers := map[Answer]int{}
		for _, in := range mustList(t, Request{Families: []*Family{f}, Sizes: []int{70}, Count: 40}) {
			answers[solve(t, mustBuild(t, in).formula)]++
		}
		if answers[Satisfiable] < 5 || answers[Unsatisfiable] < 5 {
			t.Errorf("%s: got %v", f.Name, answers)
		}
	}
}

func TestACompleteGraphNeedsAColourForEachVertex(t *testing.T) {
	for k, want := range map[int]Answer{4: Unsatisfiable, 5: Satisfiable} {
		in := mustList(t, Request{Families: []*Family{colouring}, Sizes: []int{5}, K: k, Ratio: 2 * RatioOne})[0]
		if got := solve(t, mustBuild(t, in).formula); got != want {
			t.Errorf("%s is %s", in.Name(), got)
		}
	}
}

func TestAPlantedLiteralIsAsLikelyFalseAsTrue(t *testing.T) {
	for k := plantedSAT.minK; k <= plantedSAT.maxK; k++ {
		for place := range k {
			holds := 0
			for draw := range plantedDraws(k) {
				signs := plantedSigns(k, draw)
				if signs < 1 || signs >= 1<<k {
					t.Fatalf("k = %d: draw %d gives the signs %b", k, draw, signs)
				}
				holds += signs >> place & 1
			}
			if 2*holds != plantedDraws(k) {
				t.Errorf("k = %d: literal %d holds in %d of %d draws", k, place, holds, plantedDraws(k))
			}
		}
	}
}

func TestBothMultipliersMultiply(t *testing.T) {
	sample := func(w word) *big.Int {
		n := new(big.Int)
		for i, bit := range w {
			if bit.sample {
				n.SetBit(n, i, 1)
			}
		}
		return n
	}
	for width := 2; width <= 40; width++ {
		c := circuit{builder: &builder{random: newSource(fmt.Sprint(width))}}
		x, y := c.input(width), c.input(width)
		rows := c.carrySaveTree(x, y)
		want := new(big.Int).Mul(sample(x), sample(y))
		if tree, array := sample(c.prefixAdder(rows[0], rows[1])), sample(c.arrayMultiplier(x, y)); tree.Cmp(want) != 0 || array.Cmp(want) != 0 {
			t.Errorf("%v times %v gives %v and %v", sample(x), sample(y), tree, array)
		}
		c.plantBug(rows[0], 2*width)
		if sample(c.prefixAdder(rows[0], rows[1])).Cmp(want) == 0 {
			t.Errorf("the bug does not show on %d bits", width)
		}
	}
}

func TestTheBoundOnLiteralsIsOne(t *testing.T) {
	for _, f := range Families {
		for _, in := range slices.Concat(smallInstances(t, f, cnf.MaxVar, 2), mustList(t, Request{Families: []*Family{f}, Sizes: []int{64}})) {
			got, bound := float64(mustBuild(t, in).formula.Literals()), f.literals(in)
			if got > bound || in.Size == 64 && got < 0.8*bound {
				t.Errorf("%s has %v literals, and the bound is %v", in.Name(), got, bound)
			}
		}
	}
}

func TestTheSourceIsSplitMix64(t *testing.T) {
	s := source{1234567}
	for _, want := range []uint64{6457827717110365317, 3203168211198807973, 9817491932198370423} {
		if got := s.next(); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

// Users cite instances by their options. If this test fails, take the change back.
func TestTheBytesNeverChange(t *testing.T) {
	for _, fixed := range []struct {
		family *Family
		sizes  []int
		hash   string
	}{
		{randomSAT, []int{20, 170}, "b12c58031bf3a805a900d152"},
		{plantedSAT, []int{20, 250}, "d8d89aa09c025441b21b2520"},
		{colouring, []int{30, 200}, "b3aa1b22aa9a710844151511"},
		{pigeonhole, []int{1, 8}, "701cba0fc23d7e5d88a9ca85"},
		{parity, []int{2, 30}, "635daadd1ca0b6b620939bd8"},
		{factoring, []int{4, 25, 64}, "6c1abdc9cdb063b16163f90a"},
		{miter, []int{2, 5, 16}, "4c1bca110b694431ddb23d2b"},
	} {
		f, hash := fixed.family, sha256.New()
		for k := f.minK; k <= f.maxK; k++ {
			for _, in := range mustList(t, Request{Families: []*Family{f}, Sizes: fixed.sizes, K: k, Count: 4}) {
				fmt.Fprintln(hash, in.Name())
				if err := mustBuild(t, in).write(hash); err != nil {
					t.Fatal(err)
				}
			}
		}
		if got := fmt.Sprintf("%x", hash.Sum(nil)[:12]); got != fixed.hash {
			t.Errorf("%s: got %s, want %s", f.Name, got, fixed.hash)
		}
	}
}

func TestTheLargestSizeIsRefusedWithItsCause(t *testing.T) {
	for _, f := range Families {
		r := Request{Families: []*Family{f}, Sizes: []int{MaxSize}}
		if f.thresholds != nil {
			r.Ratio = MaxRatio
		}
		if _, err := r.Instances(); err == nil || !strings.Contains(err.Error(), "the limit is") && !strings.Contains(err.Error(), "at most") {
			t.Errorf("%s: got %v", f.Name, err)
		}
	}
	_, err := Request{Families: []*Family{pigeonhole}, Sizes: []int{300}, Memory: 64 << 20}.Instances()
	if err == nil || !strings.Contains(err.Error(), "of memory, and the limit is 64 MiB") {
		t.Errorf("got %v", err)
	}
}
