package checkpoint

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/dense"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/worker"
)

// maxCount keeps the sums of a schedule from wrapping.
const maxCount = 1 << 56

// decoder returns the least value that is allowed once it has an error. No length
// that it reads sizes an array, so memory follows the bytes that are there.
type decoder struct {
	in       *bufio.Reader
	previous int64
	lits     []cnf.Lit
	budget   *mem.Budget
	err      error
}

func (d *decoder) charge(bytes int64) {
	if d.err == nil && !d.budget.Reserve(bytes) {
		d.err = mem.ErrShort
	}
}

func (d *decoder) number(least, most int64) int64 {
	if d.err != nil {
		return least
	}
	n, err := binary.ReadVarint(d.in)
	d.err = err
	if err == nil && (n < least || n > most) {
		d.err = fmt.Errorf("%d is not from %d to %d", n, least, most)
	}
	if d.err != nil {
		return least
	}
	return n
}

// times reads a length, and yields so often unless an error comes first.
func (d *decoder) times() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for i := range d.number(0, maxCount) {
			if d.err != nil || !yield(i) {
				return
			}
		}
	}
}

func (d *decoder) text() string {
	text := make([]byte, d.number(0, math.MaxUint8))
	_, err := io.ReadFull(d.in, text)
	d.err = cmp.Or(d.err, err)
	return string(text)
}

// clauses yields those up to the end of their list, each valid until the next.
func (d *decoder) clauses(last cnf.Var) iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		for size := d.number(endOfClauses, cnf.MaxClauseLen); size != endOfClauses; size = d.number(endOfClauses, cnf.MaxClauseLen) {
			const perClause, perLiteral = 12, 4
			d.charge(perClause + perLiteral*size)
			for d.lits = d.lits[:0]; size > 0 && d.err == nil; size-- {
				code := d.number(2*(1-d.previous), 2*(int64(last)-d.previous)+1)
				d.previous += code >> 1
				d.lits = append(d.lits, cnf.Lit(d.previous*(1-2*(code&1))))
			}
			if d.err != nil || !yield(d.lits) {
				return
			}
		}
	}
}

func (s *State) decode(r io.Reader, budget *mem.Budget) error {
	d, last := &decoder{in: bufio.NewReaderSize(r, 1<<16), budget: budget}, cnf.MaxVar
	if d.number(0, 1) == 1 {
		s.Generation = d.generation()
		last = s.Generation.Formula.Vars()
	}
	for range d.times() {
		s.Snapshots = append(s.Snapshots, d.snapshot(last))
	}
	if _, err := d.in.ReadByte(); d.err == nil && !errors.Is(err, io.EOF) {
		return cmp.Or(err, errors.New("something follows its end"))
	}
	return d.err
}

// The literals that a decoder yields are valid, so adding them cannot fail.

func (d *decoder) generation() *simplify.Generation {
	declared := d.number(0, int64(cnf.MaxVar))
	last, bound := cnf.Var(d.number(declared, int64(cnf.MaxVar))), d.number(0, math.MaxUint16)
	f, extension := new(cnf.Formula), new(simplify.Extension)
	_ = f.Declare(last)
	for clause := range d.clauses(last) {
		_ = f.Add(clause...)
	}
	for clause := range d.clauses(last) {
		if len(clause) == 0 {
			d.err = errors.New("a clause that was set aside is empty")
			break
		}
		extension.Push(clause)
	}
	return simplify.Restore(f, extension, cnf.Var(declared), int(bound))
}

func (d *decoder) snapshot(last cnf.Var) *worker.Snapshot {
	n := &worker.Snapshot{Heuristic: d.text()}
	var charged mem.Ledger // by d.clauses
	for _, field := range scheduleFields(&n.Schedule) {
		*field = d.number(0, maxCount)
	}
	for clause := range d.clauses(last) {
		glue, life, vivified := d.number(0, math.MaxUint16), d.number(0, math.MaxUint8), d.number(0, 1)
		n.AddLearnt(&charged, clause, worker.Rating{Glue: uint16(glue), Life: uint8(life), Vivified: vivified == 1})
	}
	for clause := range d.clauses(last) {
		_ = n.Shortened.Add(clause...)
	}
	for range d.times() {
		d.previous += d.number(1-d.previous, int64(cnf.MaxVar)-d.previous)
		const perVariable = 32 // with two kinds of scores
		d.charge(perVariable)
		code := dense.Value(d.number(0, 26))
		n.Vars, n.Phases = append(n.Vars, cnf.Var(d.previous)), append(n.Phases, worker.Phases{Saved: code/9 - 1, Target: code/3%3 - 1, Best: code%3 - 1})
	}
	for range d.times() {
		scores := worker.Scores{Kind: d.text(), Values: make([]float64, len(n.Vars))}
		for i := range scores.Values {
			const ceiling = 0x1p100
			scores.Values[i] = math.Float64frombits(uint64(d.number(0, int64(math.Float64bits(ceiling)>>droppedBits))) << droppedBits)
		}
		n.Scores = append(n.Scores, scores)
	}
	return n
}
