package bench

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strconv"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster/slurm"
	"github.com/psat/psat/internal/formula/dense"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/splitmix"
)

// A solver's time depends on the order and the names in a file, which mean nothing. A shuffled
// copy for each seed averages that luck out.
//
// The copy follows from the clauses and the seed alone. Tasks on different nodes, and an
// experiment that is resumed, each make it anew, so no release may change it.

// writeShuffled writes the formula with its variables renamed, half of them negated, and its
// clauses and their literals in another order. The variables that occur swap numbers among
// themselves, so memory does not depend on what the header declares.
func writeShuffled(ctx context.Context, w io.Writer, f *cnf.Formula, seed int) error {
	var index dense.Index
	if !index.Init(new(mem.Ledger), f, func(int) bool { return ctx.Err() != nil }) {
		return context.Cause(ctx)
	}
	random := splitMix(seed)
	images := make([]cnf.Lit, len(index.Vars))
	for i, v := range index.Vars {
		images[i] = cnf.Lit(v) * cnf.Lit(1-2*random.below(2))
	}
	permute(&random, images)
	clauses := make([][]cnf.Lit, f.Len())
	for i, clause := range f.Clauses() {
		clauses[i] = clause
	}
	permute(&random, clauses)

	out := bufio.NewWriterSize(w, 1<<16)
	fmt.Fprintf(out, "p cnf %d %d\n", f.Vars(), f.Len())
	var lits []cnf.Lit
	for i, clause := range clauses {
		if i%4096 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		lits = append(lits[:0], clause...)
		permute(&random, lits)
		line := out.AvailableBuffer()
		for _, l := range lits {
			code, _ := index.Literal(l)
			image := images[code.Var()] * cnf.Lit(code.Sign())
			line = append(strconv.AppendInt(line, int64(image), 10), ' ')
		}
		if _, err := out.Write(append(line, '0', '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}

// splitMix is the state of SplitMix64.
type splitMix uint64

func (s *splitMix) next() uint64 { return splitmix.Next((*uint64)(s)) }

// below returns a number from 0 to n-1.
func (s *splitMix) below(n int) int {
	scaled, _ := bits.Mul64(s.next(), uint64(n))
	return int(scaled)
}

// permute is the Fisher-Yates shuffle.
func permute[T cnf.Lit | []cnf.Lit](random *splitMix, list []T) {
	for i := len(list) - 1; i > 0; i-- {
		j := random.below(i + 1)
		list[i], list[j] = list[j], list[i]
	}
}

// checkShuffling keeps shuffled runs and others in separate folders, whether they are
// recorded or only submitted.
func (e *Experiment) checkShuffling(recorded []*record) error {
	differs := slices.ContainsFunc(recorded, func(r *record) bool { return r.Contender.Shuffled != e.Shuffle })
	folders, _, _ := slurm.Folders(e.Dir) // a plan that cannot be read makes no run
	for _, folder := range folders {
		if b, err := readBatch(folder); err == nil && b.isShuffled() != e.Shuffle {
			differs = true
		}
	}
	switch {
	case differs && e.Shuffle:
		return fmt.Errorf("%s holds runs that were not shuffled: give the shuffled ones a folder of their own", naming.Printable(e.Dir))
	case differs:
		return fmt.Errorf("%s holds shuffled runs: add --shuffle, or name another folder", naming.Printable(e.Dir))
	}
	return nil
}

// mixesShuffling reports whether only some of the runs were shuffled.
func mixesShuffling(records []*record) bool {
	return slices.ContainsFunc(records, func(r *record) bool { return r.Contender.Shuffled != records[0].Contender.Shuffled })
}
