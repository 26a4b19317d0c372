package command

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/portfolio"
)

func TestProgressRowsTellWhatHappenedSinceTheLast(t *testing.T) {
	workers := []portfolio.Worker{
		{Stats: cdcl.Stats{Variables: 12_000_000, Clauses: 345_000_000, Learnt: 1000, Conflicts: 1000, Glue: 50_000, Exported: 7}},
		{Stats: cdcl.Stats{Variables: 13_000_000, Clauses: 346_000_000, Learnt: 500, Exported: 5}},
		{Strategy: cdcl.Strategy{Algorithm: "dpll"}},
	}
	table := progressTable{last: sumUp(nil, workers)}
	rowAfter := func(elapsed time.Duration) string {
		now := sumUp(nil, workers)
		now.at = table.last.at.Add(elapsed)
		return table.row(now, 3<<30)
	}
	titles := table.titles()
	workers[0].Conflicts, workers[0].Glue = 3000, 58_000
	workers[1].Conflicts, workers[1].Glue = 2000, 14_000
	workers[2].Conflicts = 6000 // which have no glue
	for _, want := range []string{
		"12,000,000 345,000,000 1,500 11,000 5,000 5.5 12 3.0 GiB",
		"12,000,000 345,000,000 1,500 11,000 0 - 12 3.0 GiB",
	} {
		row := rowAfter(2 * time.Second)
		if !slices.Equal(strings.Fields(row), strings.Fields(want)) {
			t.Errorf("got %q, want %q", row, want)
		}
		if line := "c  3600.0 s  " + row; len(line) != len("c "+titles) || len(line) > 100 {
			t.Errorf("the row is not under the titles:\nc %s\n%s", titles, line)
		}
	}
	for table.titles() == "" {
		rowAfter(time.Second)
	}
	if table.rows != rowsPerTitle {
		t.Errorf("the titles come again after %d rows", table.rows)
	}
}
