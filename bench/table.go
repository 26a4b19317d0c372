package bench

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/psat/psat/internal/sys/naming"
)

// row is an instance.
type row struct {
	instanceID
	answer answer
	// limit is what a run that is not solved is charged twice.
	limit float64
}

// column is a contender.
type column struct {
	identity
	label string
	cells []cell // by row

	// These count instances, each by the share of its seeds.
	solved   map[answer]float64
	failures map[outcome]float64
	alone    int
	par2     float64
}

// cell is a contender's runs on an instance.
type cell struct {
	runs []*run
	// score is their mean cost, and solved the share that were.
	score, solved float64
}

// tabulate lays out the instances that every contender has run. Unless they were
// asked for, contenders that have hardly begun are left out, rather than most
// of the instances.
func (r *Report) tabulate(keepAll bool) error {
	grid, instances := map[string]map[string][]*run{}, map[string]instanceID{}
	fullest := 0
	for _, one := range r.runs {
		if grid[one.label] == nil {
			grid[one.label] = map[string][]*run{}
			r.ranked = append(r.ranked, &column{identity: one.Contender, label: one.label})
		}
		hash := one.Instance.SHA256
		grid[one.label][hash], instances[hash] = append(grid[one.label][hash], one), one.Instance
		fullest = max(fullest, len(grid[one.label]))
	}
	r.ranked = slices.DeleteFunc(r.ranked, func(c *column) bool {
		begun := len(grid[c.label])
		if !keepAll && 2*begun < fullest {
			r.note(fmt.Sprintf("%s is left out: it has run only %d of %d instances", naming.Printable(c.label), begun, fullest))
		}
		return !keepAll && 2*begun < fullest
	})
	for hash, id := range instances {
		if !slices.ContainsFunc(r.ranked, func(c *column) bool { return grid[c.label][hash] == nil }) {
			r.rows = append(r.rows, &row{instanceID: id})
		}
	}
	if len(r.rows) == 0 {
		return errors.New("no instance has been run by all of " + listed(slices.Sorted(maps.Keys(grid))))
	} else if len(r.rows) < len(instances) {
		r.note(fmt.Sprintf("%d of %d instances are left out: not every contender has run them", len(instances)-len(r.rows), len(instances)))
	}
	slices.SortFunc(r.rows, func(a, b *row) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.SHA256, b.SHA256)) })
	for _, row := range r.rows {
		for _, c := range r.ranked {
			c.cells = append(c.cells, cell{runs: grid[c.label][row.SHA256]})
		}
	}
	return nil
}

// rank scores the cells, adds the virtual best and sorts the contenders.
func (r *Report) rank() {
	r.best = &column{label: "virtual best"}
	for i, row := range r.rows {
		r.scoreRow(i, row)
		best, solvers := r.ranked[0], 0
		for _, c := range r.ranked {
			if c.cells[i].score < best.cells[i].score {
				best = c
			}
			if c.cells[i].solved > 0 {
				solvers++
			}
		}
		r.best.cells = append(r.best.cells, best.cells[i])
		if solvers == 1 && len(r.ranked) > 1 {
			best.alone++
		}
	}
	for _, c := range r.columns() {
		c.solved, c.failures = map[answer]float64{}, map[outcome]float64{}
		for _, cell := range c.cells {
			c.par2 += cell.score / float64(len(c.cells))
			for _, run := range cell.runs {
				if share := 1 / float64(len(cell.runs)); run.verdict == solved {
					c.solved[run.Answer] += share
				} else {
					c.failures[run.verdict] += share
				}
			}
		}
	}
	slices.SortFunc(r.ranked, func(a, b *column) int { return cmp.Or(cmp.Compare(a.par2, b.par2), cmp.Compare(a.label, b.label)) })
}

// columns returns the contenders and then the virtual best.
func (r *Report) columns() []*column { return append(slices.Clone(r.ranked), r.best) }

func (r *Report) scoreRow(i int, row *row) {
	for _, c := range r.ranked {
		row.limit = max(row.limit, r.limitOn(r.limit, c.cells[i].runs))
	}
	for _, c := range r.ranked {
		cell := &c.cells[i]
		for _, run := range cell.runs {
			if run.verdict == solved {
				cell.score, cell.solved, row.answer = cell.score+r.cost(run), cell.solved+1, run.Answer
			} else {
				cell.score += 2 * row.limit
			}
		}
		cell.score, cell.solved = cell.score/float64(len(cell.runs)), cell.solved/float64(len(cell.runs))
	}
}

// family is the instances of one folder, with each contender's figures on them.
type family struct {
	name         string
	instances    int
	solved, par2 []float64 // by rank
}

func (r *Report) families() []*family {
	byName := map[string]*family{}
	for i, row := range r.rows {
		f := byName[row.Family]
		if f == nil {
			f = &family{name: row.Family, solved: make([]float64, len(r.ranked)), par2: make([]float64, len(r.ranked))}
			byName[row.Family] = f
		}
		f.instances++
		for j, c := range r.ranked {
			f.solved[j] += c.cells[i].solved
			f.par2[j] += (c.cells[i].score - f.par2[j]) / float64(f.instances)
		}
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b *family) int { return cmp.Compare(a.name, b.name) })
}
