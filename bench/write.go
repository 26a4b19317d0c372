package bench

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/psat/psat/internal/sys/durable"
	"github.com/psat/psat/internal/sys/naming"
	outputs "github.com/psat/psat/internal/sys/output"
)

// Beyond these the terminal shows only the first faults, and the best's pairs.
const (
	maxShownFaults = 50
	maxShownPairs  = 66
)

// WriteText writes the report for a terminal, any faults first.
func (r *Report) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, fault := range r.faults[:min(len(r.faults), maxShownFaults)] {
		fmt.Fprintln(out, "WRONG:", fault)
	}
	if len(r.faults) > 0 {
		fmt.Fprintf(out, "wrong or contradictory answers: %d\n\n", len(r.faults))
	}
	fmt.Fprintln(out, r.headline())
	for _, note := range r.notes {
		fmt.Fprintln(out, "note:", note)
	}
	r.summary().writeText(out)
	if len(r.pairs) > maxShownPairs {
		pairSheet(r.pairs[:len(r.ranked)-1]).writeText(out)
		fmt.Fprintln(out, "pairs.csv has the other pairs")
	} else if len(r.pairs) > 0 {
		pairSheet(r.pairs).writeText(out)
	}
	return out.Flush()
}

func (s sheet) writeText(out *bufio.Writer) {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{s.Header}, s.Rows...) {
		for _, cell := range row {
			fmt.Fprint(columns, naming.Printable(cell), "\t")
		}
		fmt.Fprintln(columns)
	}
	_ = columns.Flush() // a strings.Builder does not fail
	for line := range strings.Lines("\n" + text.String()) {
		fmt.Fprintln(out, strings.TrimRight(line, " \n"))
	}
}

// writeCSV puts an apostrophe before text that a spreadsheet would take for a formula.
func (s sheet) writeCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	for _, row := range append([][]string{s.Header}, s.Rows...) {
		row = slices.Clone(row)
		for i, cell := range row {
			if start := strings.TrimLeft(cell, " \t\r\n"); start != "" && strings.ContainsAny(start[:1], "=+-@") {
				if _, err := strconv.Atoi(cell); err != nil {
					row[i] = "'" + cell
				}
			}
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// WriteFiles writes report.html, cactus.svg, summary.csv, pairs.csv, families.csv
// and runs.csv to a folder, and scatter.svg for the best two contenders. It writes none
// if one would replace a formula, a stored file or the table of known answers.
func (r *Report) WriteFiles(dir string) error {
	cactus := r.cactus()
	files := map[string]func(io.Writer) error{
		"report.html":  func(w io.Writer) error { return r.writePage(w, cactus) },
		"cactus.svg":   cactus.write,
		"summary.csv":  r.summary().writeCSV,
		"pairs.csv":    pairSheet(r.pairs).writeCSV,
		"families.csv": r.familySheet().writeCSV,
		"runs.csv":     r.runSheet().writeCSV,
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if len(r.pairs) > 0 {
		files["scatter.svg"] = r.scatter(&r.pairs[0]).write
	}
	var guard outputs.Set
	if r.expect != "" {
		guard.Protect(r.expect)
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := guard.Refusal(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	if len(r.pairs) == 0 && guard.Refusal(filepath.Join(dir, "scatter.svg")) == nil {
		os.Remove(filepath.Join(dir, "scatter.svg")) // an earlier report's
	}
	for name, write := range files {
		path := filepath.Join(dir, name)
		if err := cmp.Or(durable.Prepare(path), durable.Write(path, write)); err != nil {
			return err
		}
	}
	return nil
}
