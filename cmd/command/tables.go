package command

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/portfolio"
)

// The report opens with a table of the workers, and ends with one of their counters.

// aligned returns rows as lines with aligned columns, to the right if so flagged.
func aligned(rows [][]string, flags uint) string {
	var padded, text strings.Builder
	columns := tabwriter.NewWriter(&padded, 0, 0, 2, ' ', flags)
	for _, row := range rows {
		fmt.Fprintln(columns, strings.Join(row, "\t")+"\t")
	}
	_ = columns.Flush() // a strings.Builder does not fail
	for line := range strings.Lines(padded.String()) {
		fmt.Fprintln(&text, strings.TrimRight(line, " \n"))
	}
	return text.String()
}

func (r *report) table(rows [][]string, flags uint) {
	r.comment(strings.TrimSuffix(aligned(rows, flags), "\n"))
}

func (r *report) roster(workers []portfolio.Worker) {
	if r.opts.parameters != "" {
		r.comment("parameters: " + string(r.opts.parameters))
	}
	switch {
	case len(workers) == 1:
		r.comment("roster: 1 worker")
	case r.opts.noShare:
		r.comment(fmt.Sprintf("roster: %d workers, not sharing clauses", len(workers)))
	default:
		r.comment(fmt.Sprintf("roster: %d workers, sharing clauses", len(workers)))
	}
	heuristics := cdcl.Heuristics()
	var rows [][]string
	for id, w := range workers {
		row := []string{fmt.Sprintf("%4d", id), formatWorker(w.Strategy), ""}
		if !slices.ContainsFunc(workers[:id], func(earlier portfolio.Worker) bool { return earlier.Heuristic == w.Heuristic }) {
			row[2] = heuristics[slices.IndexFunc(heuristics, func(c cdcl.Choice) bool { return c.Name == string(w.Heuristic) })].Help
		}
		rows = append(rows, row)
	}
	r.table(rows, 0)
}

// column is a counter in the closing table.
type column struct {
	title   string
	verbose bool
	of      func(portfolio.Worker) int64
}

var columns = []column{
	{"conflicts", false, func(w portfolio.Worker) int64 { return w.Conflicts }},
	{"decisions", true, func(w portfolio.Worker) int64 { return w.Decisions }},
	{"propagations", true, func(w portfolio.Worker) int64 { return w.Propagations }},
	{"restarts", true, func(w portfolio.Worker) int64 { return w.Restarts }},
	{"ticks", true, func(w portfolio.Worker) int64 { return w.Ticks }},
	{"exported", false, func(w portfolio.Worker) int64 { return w.Exported }},
	{"imported", false, func(w portfolio.Worker) int64 { return w.Imported }},
	{"used", false, func(w portfolio.Worker) int64 { return w.Used }},
}

func (r *report) statistics(workers []portfolio.Worker) {
	rows := [][]string{{"worker", "heuristic"}}
	for id, w := range workers {
		name := string(w.Heuristic)
		if !w.Algorithm.Learns() {
			name = string(w.Algorithm) + "/" + name
		}
		if w.Retired {
			name += " (retired)"
		}
		rows = append(rows, []string{strconv.Itoa(id), name})
	}
	total := []string{"total", ""}
	for _, c := range columns {
		if c.verbose && !r.opts.verbose && !r.opts.statistics {
			continue
		}
		var sum int64
		rows[0] = append(rows[0], c.title)
		for id, w := range workers {
			rows[1+id] = append(rows[1+id], humanize.Comma(c.of(w)))
			sum += c.of(w)
		}
		total = append(total, humanize.Comma(sum))
	}
	r.table(append(rows, total), tabwriter.AlignRight)
}
