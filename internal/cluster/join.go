package cluster

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/portfolio"
)

// The whole proof is that of the simplification, then each task's, then that of the
// cover. A task's lemmas follow from the simplified formula by unit propagation, and
// so still do beside other clauses. Only its deletions need care: the formula must
// stay for the next task, and of its lemmas just the refuted cubes are to stay.

type joiner struct {
	job      *Job
	out      *bufio.Writer // keeps its first error for Flush
	encoding proof.Encoding
	ended    bool // by the empty clause, or by a write that failed
}

func (w *joiner) add(clause []cnf.Lit) {
	if !w.ended {
		_, err := w.out.Write(w.encoding.AppendLemma(w.out.AvailableBuffer(), clause))
		w.ended = len(clause) == 0 || err != nil
	}
}

func (w *joiner) delete(clause []cnf.Lit) {
	if !w.ended {
		w.out.Write(w.encoding.AppendDeletion(w.out.AvailableBuffer(), clause))
	}
}

// join writes the proof of a job whose refutations cover everything.
func (j *Job) join(ctx context.Context, refuted []refutation, out io.Writer, e proof.Encoding) (err error) {
	defer mem.Catch(&err, mem.ErrShort)
	w := &joiner{job: j, out: bufio.NewWriterSize(out, 1<<16), encoding: e}
	byFile := map[string][]refutation{}
	for _, r := range refuted {
		if r.Proof == nil || j.Simplifying == nil {
			return errors.New("the job was started without a proof")
		}
		byFile[r.Proof.File] = append(byFile[r.Proof.File], r)
	}
	if err := w.replay(ctx, *j.Simplifying, w.add, w.delete); err != nil {
		return err
	}
	for _, file := range slices.Sorted(maps.Keys(byFile)) {
		if err := w.copyTask(ctx, byFile[file]); err != nil {
			return err
		}
	}
	if !w.ended {
		opts := j.coverOptions()
		opts.Proof, opts.TextProof = w.out, bool(e)
		if result, err := portfolio.Solve(ctx, coverOf(refuted), opts); result.Status != cnf.Unsatisfiable {
			return cmp.Or(err, result.Reason, errGap)
		}
	}
	return w.out.Flush()
}

func (w *joiner) copyTask(ctx context.Context, refuted []refutation) error {
	own := lemmas{memory: mem.Ledger{Source: w.job.Budget}}
	defer own.memory.Close()
	longest := slices.MaxFunc(refuted, func(a, b refutation) int { return cmp.Compare(a.Proof.Bytes, b.Proof.Bytes) })
	err := w.replay(ctx, *longest.Proof, func(clause []cnf.Lit) {
		w.add(clause)
		own.add(clause)
	}, func(clause []cnf.Lit) {
		if own.remove(clause) {
			w.delete(clause)
		}
	})
	for _, r := range refuted {
		w.add(r.Failed.negation())
	}
	for _, lemma := range slices.SortedFunc(maps.Values(own.held), func(a, b *lemma) int { return slices.Compare(a.clause, b.clause) }) {
		for range lemma.copies {
			w.delete(lemma.clause)
		}
	}
	return err
}

func (w *joiner) replay(ctx context.Context, part proofPart, add, remove func([]cnf.Lit)) error {
	path := w.job.path(proofsDir, filepath.Base(part.File))
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() < part.Bytes {
		return fmt.Errorf("%q is cut short", path)
	}
	frames, err := zstd.NewReader(io.LimitReader(file, part.Bytes), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return err
	}
	defer frames.Close()
	for steps := proof.NewReader(frames, proof.Format{Encoding: proof.Binary}); !w.ended && ctx.Err() == nil; {
		switch step, err := steps.Next(); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("%q is damaged: %w", path, err)
		case step.Delete:
			remove(step.Clause)
		default:
			add(step.Clause)
		}
	}
	return context.Cause(ctx)
}

// lemmas are a multiset of clauses. Units are left out, since checkers never delete them.
type lemmas struct {
	memory mem.Ledger
	held   map[string]*lemma
	sorted []cnf.Lit
	key    []byte
}

type lemma struct {
	clause []cnf.Lit
	copies int
}

func lemmaBytes(clause []cnf.Lit) int64 { return 128 + 8*int64(len(clause)) }

func (s *lemmas) find(clause []cnf.Lit) *lemma {
	s.sorted = append(s.sorted[:0], clause...)
	slices.Sort(s.sorted)
	s.key = proof.Binary.AppendLemma(s.key[:0], s.sorted)
	return s.held[string(s.key)]
}

func (s *lemmas) add(clause []cnf.Lit) {
	if s.held == nil {
		s.held = map[string]*lemma{}
	}
	if known := s.find(clause); known != nil {
		known.copies++
	} else if len(clause) > 1 {
		s.memory.Reserve(lemmaBytes(clause))
		s.held[string(s.key)] = &lemma{slices.Clone(s.sorted), 1}
	}
}

func (s *lemmas) remove(clause []cnf.Lit) (found bool) {
	known := s.find(clause)
	if known != nil {
		known.copies--
		if known.copies == 0 {
			delete(s.held, string(s.key))
			s.memory.Release(lemmaBytes(clause))
		}
	}
	return known != nil
}
