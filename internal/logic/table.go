package logic

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/psat/psat/cnf"
)

// MaxTableVariables is the most variables in a truth table.
const MaxTableVariables = 20

// Table is a formula's value under each assignment, counting up in binary.
type Table struct {
	names  []string
	values []uint64 // a bit for each row
}

// bit returns a variable's value in a row.
func (t *Table) bit(row int, v cnf.Var) uint64 { return uint64(row>>(len(t.names)-int(v))) & 1 }

// Table works out the truth table, unless there are too many variables or ctx ends.
func (s *Store) Table(ctx context.Context, f Formula) (*Table, error) {
	vars := len(s.names)
	if vars > MaxTableVariables {
		return nil, tooLarge(fmt.Sprintf("a truth table of %d variables has 2^%d rows, and the limit is 2^%d", vars, vars, MaxTableVariables))
	}
	t, scratch := &Table{names: s.names}, make([]uint64, len(s.nodes))
	for row := 0; row < 1<<vars && ctx.Err() == nil; row += 64 {
		t.values = append(t.values, s.evaluate(f, scratch, func(v cnf.Var) (word uint64) {
			for i := range 64 {
				word |= t.bit(row+i, v) << i
			}
			return word
		}))
	}
	return t, context.Cause(ctx)
}

// Write writes a row for each assignment, with the formula's value last.
func (t *Table) Write(w io.Writer) error {
	vars, out := len(t.names), bufio.NewWriterSize(w, 1<<16)
	var line []byte
	columns := make([]int, vars)
	for i, name := range t.names {
		out.WriteString(name + " ")
		columns[i], line = len(line), append(line, strings.Repeat(" ", max(uniseg.StringWidth(name), 1)+1)...)
	}
	out.WriteString("| value\n")
	line = append(line, "| 0\n"...)
	for row := range 1 << vars {
		for i, column := range columns {
			line[column] = '0' + byte(t.bit(row, cnf.Var(i+1)))
		}
		line[len(line)-2] = '0' + byte(t.values[row/64]>>(row%64)&1)
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}
