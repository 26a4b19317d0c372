package explain

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

func derive(t *testing.T, input formulas.Clauses, opts Options) *Derivation {
	t.Helper()
	if opts.Algorithm == "" {
		opts.Algorithm = "cdcl"
	}
	return mustReplay(t, input, opts, map[Rule]int{})
}

// outline gives each step's rule, with its literal or else the conflict clause.
func outline(d *Derivation) string {
	var steps []string
	for _, step := range d.Steps {
		detail := d.Names.clause(step.Conflict)
		if step.Conflict == nil && step.Lit != 0 {
			detail = d.Names.literal(step.Lit)
		}
		steps = append(steps, strings.TrimSpace(string(step.Rule)+" "+detail))
	}
	return strings.Join(steps, ", ")
}

func requireEqual(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func TestWorkedDecisionHeuristics(t *testing.T) {
	phi := formulas.Clauses{{-1, 2, 3}, {2, -3}, {-1, -2}}
	opts := Options{Names: Names{1: "x", 2: "y", 3: "z"}, Order: []cnf.Lit{-1, 1, -3, 3, -2, 2}}

	opts.Strategy = cdcl.Strategy{Algorithm: "enumerate", Heuristic: "dlis"}
	d := derive(t, phi, opts)
	requireEqual(t, "DLIS", outline(d), "Decide ¬x, Decide ¬z, Decide ¬y")
	requireEqual(t, "its counts", d.row(0).Cause, "scores ¬x: 2, y: 2, z: 1, ¬z: 1, ¬y: 1, x: 0")
	requireEqual(t, "its counts after x=0", d.row(1).Cause, "scores ¬z: 1, y: 1, z: 0, ¬y: 0")

	opts.Heuristic = "jw"
	d = derive(t, phi, opts)
	requireEqual(t, "Jeroslow-Wang", outline(d), "Decide ¬x, Decide y, Decide ¬z")
	requireEqual(t, "its scores", d.row(0).Cause, "scores ¬x: 3/8, y: 3/8, ¬z: 1/4, ¬y: 1/4, z: 1/8, x: 0")

	opts.Strategy, opts.Order = cdcl.Strategy{Algorithm: "dpll", NoPure: true}, []cnf.Lit{1, 2, 3}
	d = derive(t, phi, opts)
	requireEqual(t, "DPLL", outline(d), "Decide x, Propagate ¬y, Propagate ¬z, Backtrack ¬x, Decide y, Decide z")
	requireEqual(t, "its model", d.model(), "¬x y z")
}

var learningExample = formulas.Clauses{{-1, 2}, {-2, -4, 5}, {3, 4}, {-1, -2, -5, 6}, {-1, -5, -6}, {4, -6}, {-3, 5, 6}}

func TestWorkedLearning(t *testing.T) {
	opts := Options{Names: Names{1: "a", 2: "b", 3: "c", 4: "d", 5: "e", 6: "f"}, Decide: []cnf.Lit{1, -3}}
	for st, want := range map[cdcl.Strategy][3]string{
		{NoMinimize: true}:  {"(¬a ∨ ¬b ∨ ¬e)", "•a b ¬e", "•a @1, b @1, e @2"},
		{}:                  {"(¬a ∨ ¬e)", "•a b ¬e", "•a @1, e @2"},
		{Learn: "decision"}: {"(¬a ∨ c)", "•a b c", "•a @1, •¬c @2"},
	} {
		opts.Strategy = st
		d := derive(t, learningExample, opts)
		learn := slices.IndexFunc(d.Steps, func(s Step) bool { return s.Rule == Learn })
		requireEqual(t, "the clause", d.row(learn).Conflict, want[0])
		requireEqual(t, "the trail after the jump", d.row(learn+1).Trail, want[1])
		var points, cut []string
		for i, n := range d.FirstGraph().Nodes {
			if n.Bold {
				points = append(points, n.Label+" "+n.Note)
			}
			if slices.ContainsFunc(d.FirstGraph().Edges, func(e Edge) bool { return e.Cut && e.From == i }) {
				cut = append(cut, n.Label)
			}
		}
		requireEqual(t, "the implication points", strings.Join(points, ", "), "•¬c @2 UIP, d @2 UIP, e @2 first UIP")
		requireEqual(t, "the literals before the cut", strings.Join(cut, ", "), want[2])
	}
}

var rulesExample = formulas.Clauses{{1, -2}, {-1, -2}, {2, 3}, {-3, 2}, {1, 4}}

func TestWorkedRules(t *testing.T) {
	d := derive(t, rulesExample, Options{Strategy: cdcl.Strategy{Algorithm: "dpll"}})
	requireEqual(t, "DPLL", outline(d), "Pure 4, Decide 1, Propagate ¬2, Propagate 3, Backtrack ¬1, Propagate ¬2, Propagate 3, Fail")
	requireEqual(t, "its core", strings.Join(namesOf(d.Core()), " "), "C1 C2 C3 C4")

	d = derive(t, formulas.Clauses{{1}, {-1, 2}, {-3, 4}, {-5, -6}, {-1, -5, 7}, {-2, -5, 6, -7}}, Options{Decide: []cnf.Lit{3, 5}})
	got, _, _ := strings.Cut(outline(d), ", Backjump ¬5")
	requireEqual(t, "CDCL", got, "Propagate 1, Propagate 2, Decide 3, Propagate 4, Decide 5, Propagate ¬6, Propagate 7, "+
		"Conflict (¬2 ∨ ¬5 ∨ 6 ∨ ¬7), Explain (¬1 ∨ ¬2 ∨ ¬5 ∨ 6), Explain (¬1 ∨ ¬2 ∨ ¬5), Explain (¬1 ∨ ¬5), Explain (¬5), Learn (¬5)")
	requireEqual(t, "its clauses", d.Steps[7].Clause.Name()+d.Steps[8].Clause.Name()+d.Steps[9].Clause.Name(), "C6C5C4")
	requireEqual(t, "the trail after the jump", d.row(13).Trail+" "+d.Status.String(), "1 2 ¬5 SATISFIABLE")
}

func TestWorkedDIMACS(t *testing.T) {
	d := derive(t, formulas.Clauses{{-1, 3, -5, 4}, {2, -3}, {1, 5}, {-3, -4}, {-1, 2, 4}, {-2}, {2, -3, -5}}, Options{})
	requireEqual(t, "the answer", d.Status.String(), "SATISFIABLE")
	d = derive(t, formulas.Clauses{{1, -1}, {2, 2}, {3}, {-2, -2, 1}, {-1, -2}}, Options{})
	requireEqual(t, "the core's numbers", strings.Join(namesOf(d.Core()), " "), "C2 C4 C5")
}

func TestALaterPartIsThatOfTheWholeRun(t *testing.T) {
	f := formulas.Pigeons(5).Formula()
	for _, algorithm := range []cdcl.Algorithm{"cdcl", "dpll"} {
		opts := Options{Strategy: cdcl.Strategy{Algorithm: algorithm, Heuristic: "vsids"}, Steps: math.MaxInt}
		whole, _ := Run(t.Context(), f, opts)
		opts.Steps, opts.From = 30, 20
		part, err := Run(t.Context(), f, opts)
		if err != nil || !part.Cut || len(part.Steps) != 30 || part.Status != cnf.Unknown {
			t.Fatalf("%s: got %+v, %v", algorithm, part, err)
		}
		start := slices.IndexFunc(whole.Steps, func(s Step) bool { return s.About == 20 })
		for i := range part.Steps {
			requireEqual(t, "a step", fmt.Sprint(part.row(i).cells()[1:]), fmt.Sprint(whole.row(start + i).cells()[1:]))
		}
		requireEqual(t, "the graph", fmt.Sprint(part.FirstGraph()), fmt.Sprint(whole.Graphs[20]))

		opts.Steps, opts.From, opts.UntilConflict, opts.UntilRefuted = 1, 0, true, true
		part, _ = Run(t.Context(), f, opts)
		requireEqual(t, "the graphs past the cut", fmt.Sprint(part.FirstGraph(), part.ResolutionGraph()), fmt.Sprint(whole.Graphs[1], whole.ResolutionGraph()))
	}
}

func TestARefutationThatIsTooLargeEndsTheRun(t *testing.T) {
	for _, algorithm := range []cdcl.Algorithm{"cdcl", "dpll"} {
		d, err := Run(t.Context(), formulas.Pigeons(14).Formula(), Options{Strategy: cdcl.Strategy{Algorithm: algorithm}, UntilRefuted: true})
		if err != nil || d.Refutation != nil || d.Status != cnf.Unknown || len(d.Steps) != DefaultSteps {
			t.Errorf("%s: got %v, %v after %d steps", algorithm, d.Status, err, len(d.Steps))
		}
	}
}

func TestNamesStayText(t *testing.T) {
	names := Names{1: `</script><b>x`, 2: `"];evil\N&lt;`, 3: "\x1b[2J"}
	d := derive(t, rulesExample, Options{Names: names})
	var table, page, dot bytes.Buffer
	for _, err := range []error{d.WriteTable(&table), d.WritePage(&page, "<i>", ""), d.ResolutionGraph().WriteDOT(&dot)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if text := table.String() + page.String(); strings.Contains(text, "\x1b") || strings.Contains(page.String(), "<b>") || strings.Contains(page.String(), "<i>") {
		t.Errorf("a name became markup:\n%s", text)
	}
	if want := `\"];evil\\N&amp;lt;`; !strings.Contains(dot.String(), want) {
		t.Errorf("the graph lacks %s:\n%s", want, &dot)
	}
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("dot is not on PATH")
	}
	graphviz := exec.CommandContext(t.Context(), "dot", "-Tsvg")
	graphviz.Stdin = &dot
	if svg, err := graphviz.Output(); err != nil || !bytes.Contains(svg, []byte(`&quot;];evil\N&amp;lt;`)) {
		t.Errorf("Graphviz ended with %v, and drew:\n%s", err, svg)
	}
}

func TestLiteralsByName(t *testing.T) {
	names := Names{1: "a", 2: "-b", 3: "7"}
	if got, err := names.Parse("¬a, -b !-b 7 -4"); !slices.Equal(got, []cnf.Lit{-1, 2, -2, 3, -4}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, bad := range []string{"c", "0", "-", "2000000000", "--1"} {
		if got, err := names.Parse(bad); err == nil {
			t.Errorf("%q gave %v", bad, got)
		}
	}
}
