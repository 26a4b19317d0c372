package logic

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/portfolio"
)

// sample is a formula over a to e with its truth table, worked out as it was written.
type sample struct {
	text  string
	binds int // how tightly its outermost operator does
	table uint32
}

var columns = []uint32{0xffff0000, 0xff00ff00, 0xf0f0f0f0, 0xcccccccc, 0xaaaaaaaa}

var operators = []struct {
	spellings []string
	apply     func(a, b uint32) uint32
}{
	{[]string{"↔", "<->", " iff "}, func(a, b uint32) uint32 { return ^(a ^ b) }},
	{[]string{"→", "->", " => "}, func(a, b uint32) uint32 { return ^a | b }},
	{[]string{"∨", "|", " or "}, func(a, b uint32) uint32 { return a | b }},
	{[]string{"⊕", "^", " XOR "}, func(a, b uint32) uint32 { return a ^ b }},
	{[]string{"∧", "&", " and\n"}, func(a, b uint32) uint32 { return a & b }},
}

func draw(rng *rand.Rand, size int) sample {
	tight := len(operators)
	operand := func(size, binds int) sample {
		s := draw(rng, size)
		if s.binds < binds || rng.IntN(8) == 0 {
			s.text = "(" + s.text + ")"
		}
		return s
	}
	switch op := rng.IntN(tight + 1); {
	case size == 0 && rng.IntN(12) == 0:
		return []sample{{"true", tight, ^uint32(0)}, {"0", tight, 0}, {"⊥", tight, 0}}[rng.IntN(3)]
	case size == 0:
		v := rng.IntN(len(columns))
		return sample{"abcde"[v : v+1], tight, columns[v]}
	case op == tight:
		s := operand(size-1, tight)
		return sample{[]string{"¬", "!", "~", "not "}[rng.IntN(4)] + s.text, tight, ^s.table}
	default:
		left, leftBinds := rng.IntN(size), op
		if op == 1 { // → groups to the right; the others are associative
			leftBinds++
		}
		a, b := operand(left, leftBinds), operand(size-1-left, op)
		return sample{a.text + operators[op].spellings[rng.IntN(3)] + b.text, op, operators[op].apply(a.table, b.table)}
	}
}

func mustParse(t *testing.T, s *Store, text string) Formula {
	t.Helper()
	f, err := s.Parse(text)
	if err != nil {
		t.Fatalf("%.200s: %v", text, err)
	}
	return f
}

// tableOf reads the truth table that is printed.
func tableOf(t *testing.T, s *Store, f Formula) (table uint32) {
	t.Helper()
	var out strings.Builder
	if err := writeTable(t, s, &out, f); err != nil {
		t.Fatal(err)
	}
	for row, line := range strings.Split(out.String(), "\n")[1:33] {
		if want := fmt.Sprintf("%05b|", row); strings.ReplaceAll(line, " ", "")[:6] != want {
			t.Fatalf("row %d is %q", row, line)
		}
		table |= uint32(line[len(line)-1]-'0') << row
	}
	return table
}

func written(t *testing.T, s *Store, n *Normal, err error, notation Notation) string {
	t.Helper()
	var out strings.Builder
	if err != nil || s.Write(&out, n, notation) != nil {
		t.Fatal(err)
	}
	return strings.TrimSuffix(out.String(), "\n")
}

func eachSample(t *testing.T, check func(*Store, Formula, sample)) {
	for seed := range formulas.Rounds(3000) {
		rng, s := formulas.Source(seed), NewStore(nil)
		mustParse(t, s, "a|b|c|d|e")
		drawn := draw(rng, rng.IntN(14))
		check(s, mustParse(t, s, drawn.text), drawn)
	}
}

func TestNormalFormsHaveTheTruthTable(t *testing.T) {
	twoLevels := func(outer, inner string) *regexp.Regexp {
		flat := `!?[a-e]( ` + inner + ` !?[a-e])*`
		group := `(!?[a-e]|\(` + flat + `\))`
		return regexp.MustCompile(`^(true|false|` + flat + `|` + group + `( ` + outer + ` ` + group + `)+)$`)
	}
	shapes := map[*regexp.Regexp]func(*Store, Formula) (*Normal, error){
		regexp.MustCompile(`^(true|false|(!?[a-e]|[ &|()])+)$`): (*Store).NNF,
		twoLevels("&", `\|`): (*Store).CNF, twoLevels(`\|`, "&"): (*Store).DNF,
	}
	eachSample(t, func(s *Store, f Formula, want sample) {
		if got := tableOf(t, s, f); got != want.table {
			t.Fatalf("%s has the table %032b, want %032b", want.text, got, want.table)
		}
		for shape, form := range shapes {
			n, err := form(s, f)
			if text := written(t, s, n, err, ASCII); !shape.MatchString(text) {
				t.Fatalf("%s became %s, which is not of the shape %s", want.text, text, shape)
			}
			if text := written(t, s, n, err, Symbols); tableOf(t, s, mustParse(t, s, text)) != want.table {
				t.Fatalf("%s became %s", want.text, text)
			}
		}
	})
}

func TestTseitinsEncodingHasTheModels(t *testing.T) {
	eachSample(t, func(s *Store, f Formula, want sample) {
		var dimacs bytes.Buffer
		if err := mustEncode(t, s, f).Write(&dimacs); err != nil {
			t.Fatal(err)
		}
		var names []string
		read, err := cnf.Read(t.Context(), &dimacs, cnf.ReadOptions{Strict: true, Label: func(v cnf.Var, name string) { names = append(names, fmt.Sprint(v, " ", name)) }})
		if err != nil || strings.Join(names, " ") != "1 a 2 b 3 c 4 d 5 e" {
			t.Fatalf("%s: read the names %v, %v", want.text, names, err)
		}
		solver, _ := portfolio.New(portfolio.Options{Jobs: 1})
		if err := solver.AddFormula(read); err != nil {
			t.Fatal(err)
		}
		var got uint32
		for model, err := range solver.Models(t.Context(), nil) {
			row := ^uint32(0)
			for v, column := range columns {
				if err == nil && !model.Holds(cnf.Lit(v+1)) {
					column = ^column
				}
				row &= column
			}
			if err != nil || got&row != 0 {
				t.Fatalf("%s: a model extends in two ways, or %v", want.text, err)
			}
			got |= row
		}
		if got != want.table {
			t.Fatalf("%s has the models %032b, want %032b", want.text, got, want.table)
		}
	})
}

func pairs(n int) string {
	terms := make([]string, n)
	for i := range terms {
		terms[i] = fmt.Sprintf("(x%d ∧ y%[1]d)", i)
	}
	return strings.Join(terms, " ∨ ")
}

func TestWorkedSizes(t *testing.T) {
	for n := 2; n <= 10; n++ {
		s := NewStore(nil)
		f := mustParse(t, s, pairs(n))
		distributed, err := s.CNF(f)
		if encoded := mustEncode(t, s, f).Clauses.Len(); err != nil || len(distributed.parts) != 1<<n || encoded != 3*n+1 {
			t.Errorf("n = %d: %d clauses by distribution, %d by Tseitin, %v", n, len(distributed.parts), encoded, err)
		}
	}
}

func TestFormulasAsOnPaper(t *testing.T) {
	for text, want := range map[string]string{
		"¬a ∧ b ∨ c → d":            "((a ∨ ¬b) ∧ ¬c) ∨ d",
		"a → b → c":                 "¬a ∨ ¬b ∨ c",
		"a → b ↔ c":                 "((a ∧ ¬b) ∨ c) ∧ (¬a ∨ b ∨ ¬c)",
		"(¬x₁ ∨ y')(y' ∨ z[3]) # ∧": "(¬x₁ ∨ y') ∧ (y' ∨ z[3])",
		"NOT nota && größe":         "¬nota ∧ größe",
	} {
		s := NewStore(nil)
		n, err := s.NNF(mustParse(t, s, text))
		if got := written(t, s, n, err, Symbols); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	s := NewStore(nil)
	got := formulas.Of(&mustEncode(t, s, mustParse(t, s, "(¬x ∨ (y ∨ z))((y ∨ ¬z)(x → ¬y))")).Clauses)
	if want := (formulas.Clauses{{-1, 2, 3}, {2, -3}, {-1, -2}}); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("a CNF became %v", got)
	}
}

func TestSyntaxErrorsPointAtTheirColumn(t *testing.T) {
	for text, want := range map[string]string{
		" # nothing":         "1:1: the formula is empty",
		"a ∧ ∨ b":            "1:5: expected a variable, a constant or \"(\", found \"∨\"\n  a ∧ ∨ b\n      ^",
		"a &\r\n\tb c\n":     "2:4: expected an operator, found \"c\"\n   b c\n     ^",
		"雨 -> \n":            "1:5: expected a variable, a constant or \"(\", found the end\n  雨 -> \n       ^",
		"a & (b | c":         `1:5: this "(" is never closed`,
		"a)":                 `1:2: this ")" closes nothing`,
		"(a 2b)":             `1:4: expected an operator or ")", found "2b"`,
		"-a":                 `1:1: expected a variable, a constant or "(", found "-": negation is`,
		"a \xff":             `1:3: expected an operator, found "\xff"`,
		nested(MaxDepth + 1): fmt.Sprintf("1:%d: parentheses are nested more than 10000 deep", 3*MaxDepth+3),
	} {
		if _, err := NewStore(nil).Parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %s", text, err, want)
		}
	}
}

func nested(depth int) string { return strings.Repeat("a^(", depth) + "b" + strings.Repeat(")", depth) }

func TestExponentialOutputIsRefused(t *testing.T) {
	s := NewStore(nil)
	f, deep := mustParse(t, s, pairs(40)), mustParse(t, s, nested(MaxDepth))
	_, cnfErr := s.CNF(f)
	_, dnfErr := s.DNF(f.Not())
	_, nnfErr := s.NNF(deep)
	for _, err := range []error{cnfErr, dnfErr, nnfErr, writeTable(t, s, io.Discard, f)} {
		if err == nil || !strings.Contains(err.Error(), "psat logic tseitin") {
			t.Errorf("got %v", err)
		}
	}
	n, err := s.CNF(deep)
	if got, clauses := written(t, s, n, err, ASCII), mustEncode(t, s, deep).Clauses.Len(); got != "(a | b) & (!a | b)" && got != "(!a | b) & (a | b)" || clauses != 4*MaxDepth+1 {
		t.Errorf("the deep formula has the CNF %s, and %d clauses by Tseitin", got, clauses)
	}
}

// chain has so many operators of all kinds, and a third as many variables.
func chain(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "v%d %s ", i/3, [...]string{"&", "|", "^", "->", "&", "<->", "|"}[i%7])
	}
	return text.String() + "last"
}

func TestEncodingTakesLinearMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("it encodes a million operators")
	}
	perOperator := func(count int) float64 {
		var before, after runtime.MemStats
		text, s := chain(count), NewStore(nil)
		runtime.ReadMemStats(&before)
		if clauses := mustEncode(t, s, mustParse(t, s, text)).Clauses.Len(); clauses > 4*count {
			t.Errorf("%d operators gave %d clauses", count, clauses)
		}
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc-before.TotalAlloc) / float64(count)
	}
	if small, large := perOperator(50_000), perOperator(1_000_000); large > 1.5*small {
		t.Errorf("an operator takes %.0f bytes in a small formula, and %.0f in a large one", small, large)
	}
}

func BenchmarkEncoding(b *testing.B) {
	for _, count := range []int{1e5, 1e6, 1e7} {
		text := chain(count)
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				s := NewStore(nil)
				f, err := s.Parse(text)
				if err := errors.Join(err, mustEncode(b, s, f).Write(io.Discard)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	for seed := range 10 {
		f.Add(draw(formulas.Source(seed), seed).text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s := NewStore(nil)
		parsed, err := s.Parse(text)
		if _, placed := errors.AsType[*SyntaxError](err); placed {
			return
		}
		if n, err := s.NNF(parsed); err == nil && n.size < 100 {
			again := mustParse(t, s, written(t, s, n, nil, Symbols))
			if result, err := s.Solve(t.Context(), s.Xor(parsed, again), portfolio.Options{Jobs: 1}); result.Status != cnf.Unsatisfiable {
				t.Errorf("the NNF differs: %v, %v", result.Status, err)
			}
		}
	})
}

func mustEncode(t testing.TB, s *Store, f Formula) *Encoding {
	t.Helper()
	e, err := s.Tseitin(f)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func writeTable(t testing.TB, s *Store, w io.Writer, f Formula) error {
	table, err := s.Table(t.Context(), f)
	if err != nil {
		return err
	}
	return table.Write(w)
}
