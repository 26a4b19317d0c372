package explain

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"

	"github.com/rivo/uniseg"

	"github.com/psat/psat/cnf"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.js
	pageScript template.JS
)

// The page leaves out graphs with more nodes, and the list of an input with more clauses.
const (
	maxDrawnNodes = 300
	maxListed     = 200
)

type page struct {
	Title, Method string
	Learns        bool
	Rows          []pageRow
	TableWidth    int
	Outcome       []string
	Status        cnf.Status
	Graphs        map[int64]drawing
	Refutation    *drawing
	Script        template.JS
	Data          pageData
}

// pageRow also has the trail in pieces, between which the page may cut it.
type pageRow struct {
	row
	Entries []string
}

// pageData is what the script works from. It only ever shows it as text.
type pageData struct {
	Steps []pageStep `json:"steps"`
	// Input is nil if the clauses are not listed.
	Input []pageClause `json:"input"`
}

type pageStep struct {
	Says   string  `json:"says"`
	Trail  []piece `json:"trail"`
	Hidden int     `json:"hidden"`
	About  int64   `json:"about"`
	// Clause is the name of the one responsible, and Learnt is that clause if it is new.
	Clause    string      `json:"clause"`
	Learnt    *pageClause `json:"learnt,omitempty"`
	Forgotten bool        `json:"forgotten,omitempty"`
}

type piece struct {
	Lit      cnf.Lit `json:"lit"`
	Text     string  `json:"text"`
	Decision bool    `json:"decision,omitempty"`
}

type pageClause struct {
	Name string  `json:"name"`
	Lits []piece `json:"lits"`
}

func (d *Derivation) listed(c *Clause) pageClause {
	listed := pageClause{Name: c.Name(), Lits: []piece{}}
	for _, l := range c.Lits {
		listed.Lits = append(listed.Lits, piece{Lit: l, Text: d.Names.literal(l)})
	}
	return listed
}

// says puts a step in a sentence.
func (d *Derivation) says(step Step) string {
	l, clause := d.Names.literal(step.Lit), ""
	if step.Clause != nil {
		clause = step.Clause.Name() + " " + d.Names.clause(step.Clause)
	}
	switch step.Rule {
	case Propagate:
		return fmt.Sprintf("All other literals of %s are false, so %s is true.", clause, l)
	case Pure:
		return fmt.Sprintf("No open clause holds %s, so %s does no harm.", d.Names.literal(-step.Lit), l)
	case Decide:
		return fmt.Sprintf("A new level opens with the guess %s. %s", l, d.cause(step))
	case Backtrack:
		return fmt.Sprintf("%s is false, so the last decision is undone and %s is tried.", clause, l)
	case Conflict:
		return fmt.Sprintf("Every literal of %s is false.", clause)
	case Explain:
		return fmt.Sprintf("%s is false because of %s. Resolving on it leaves %s.", l, clause, d.Names.clause(step.Conflict))
	case Learn:
		return fmt.Sprintf("%s follows from the formula, and joins it.", clause)
	case Backjump:
		return fmt.Sprintf("The search goes back, and %s implies %s.", clause, l)
	case Forget:
		return fmt.Sprintf("%s is dropped, to keep propagation fast.", clause)
	case Restart:
		return "Decisions are taken back. What was learnt stays."
	default:
		return "The conflict rests on no decision, so the formula is unsatisfiable."
	}
}

func (d *Derivation) pageStep(step Step) pageStep {
	s := pageStep{Says: d.says(step), Trail: []piece{}, Hidden: step.Hidden, About: step.About, Forgotten: step.Rule == Forget}
	for _, e := range step.Trail {
		s.Trail = append(s.Trail, piece{e.Lit, d.Names.entry(e), e.Decision})
	}
	if step.Clause != nil {
		s.Clause = step.Clause.Name()
	}
	if step.Rule == Learn {
		s.Learnt = new(d.listed(step.Clause))
	}
	return s
}

// tableWidth returns the characters that the table needs to have its columns side by side.
func (d *Derivation) tableWidth() int {
	const stepAndRule, columns = 24, 3
	column := 12
	for v := range d.Names {
		column = max(column, uniseg.StringWidth(d.Names.literal(-cnf.Lit(v))))
	}
	return stepAndRule + columns*column
}

func drawIfSmall(g *Graph) drawing {
	if len(g.Nodes) > maxDrawnNodes {
		return drawing{Title: fmt.Sprintf("%s. With %d nodes it is too large for this page; psat explain also writes it as DOT.", g.Title, len(g.Nodes))}
	}
	return g.draw()
}

// WritePage writes one HTML file that steps through the derivation, and needs no network.
func (d *Derivation) WritePage(w io.Writer, title, method string) error {
	p := page{
		Title: title, Method: method, Learns: d.Algorithm.Learns(), Outcome: d.outcome(), Status: d.Status, TableWidth: d.tableWidth(),
		Graphs: map[int64]drawing{}, Script: pageScript, Data: pageData{Steps: []pageStep{}},
	}
	for i, step := range d.Steps {
		p.Rows = append(p.Rows, pageRow{d.row(i), d.Names.trail(step)})
		p.Data.Steps = append(p.Data.Steps, d.pageStep(step))
	}
	if d.Formula.Len() <= maxListed && d.Formula.Literals() <= shownLiterals*maxListed {
		for i, lits := range d.Formula.Clauses() {
			p.Data.Input = append(p.Data.Input, d.listed(&Clause{Lits: asSet(lits), Input: i + 1}))
		}
	}
	for number, g := range d.Graphs {
		p.Graphs[number] = drawIfSmall(g)
	}
	if g := d.ResolutionGraph(); g != nil {
		p.Refutation = new(drawIfSmall(g))
	}
	t, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}
