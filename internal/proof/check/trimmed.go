package check

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof"
)

// Core returns the indices, from 0, of the input's clauses that a DRAT proof
// needs. They are unsatisfiable by themselves. For another witness it is nil.
func (v *Verdict) Core() (core []int) {
	if v.trimmed != nil {
		core = make([]int, 0, min(len(v.trimmed.marked), int(v.trimmed.inputs)))
		for id, needed := range v.trimmed.needed[:v.trimmed.inputs] {
			if needed {
				core = append(core, id)
			}
		}
	}
	return core
}

// packHints writes each hint as its distance from the lemma, which is often short.
func packHints(lemma clauseID, hints []hint) []byte {
	var buffer [1024]byte
	packed := buffer[:0]
	for _, h := range hints {
		code := 2 * uint64(lemma-h.id)
		if h.candidate {
			code++
		}
		packed = binary.AppendUvarint(packed, code)
	}
	return append(make([]byte, 0, len(packed)), packed...)
}

// hintsOf appends the hints of a needed lemma or unit, or with the history's end
// for its ID, those of the empty clause.
func (b *backward) hintsOf(hints []hint, id clauseID) []hint {
	var plain []clauseID
	if id == b.end() {
		plain = b.unitHints(nil, b.conflict, noLit)
	} else if u := b.derivation(id); u != nil {
		plain = b.unitHints(nil, u.reason, u.lit)
	}
	for _, used := range plain {
		hints = append(hints, hint{id: used})
	}
	for packed := b.hints[id]; len(packed) > 0; {
		code, n := binary.Uvarint(packed)
		hints, packed = append(hints, hint{id - clauseID(code/2), code%2 == 1}), packed[n:]
	}
	return hints
}

// lratWriter numbers the needed lemmas without gaps, and deletes each clause
// after its last use.
type lratWriter struct {
	*backward
	out      *bufio.Writer // keeps its first error for Flush
	err      error
	encoding proof.Encoding
	ids      []uint32 // by clause, in the LRAT proof
	latest   proof.ID
	lastUse  []clauseID

	clause  []cnf.Lit
	numbers []proof.ID
}

// lratBytesPerClause is what the check has set aside for an lratWriter.
const lratBytesPerClause = 8

// WriteLRAT writes the trimmed proof of f, after a check of a DRAT proof with
// Options.Hints. It keeps to the rules of Options.Strict.
func (v *Verdict) WriteLRAT(out io.Writer, f *cnf.Formula, e proof.Encoding) error {
	b := v.trimmed
	if b == nil || b.hints == nil {
		return errors.New("only a DRAT proof can be turned into LRAT, and this is a " + v.Kind)
	}
	w := &lratWriter{
		backward: b, out: bufio.NewWriterSize(out, 1<<16), encoding: e, latest: proof.ID(b.inputs),
		ids: make([]uint32, b.end()), lastUse: make([]clauseID, b.end()),
	}
	var hints []hint
	eachLemma := func(do func(clauseID)) {
		for id := b.inputs; id <= b.end() && w.err == nil; id++ {
			if id == b.end() || b.needed[id] {
				hints = b.hintsOf(hints[:0], id)
				do(id)
			}
		}
	}
	eachLemma(func(id clauseID) {
		for _, h := range hints {
			w.lastUse[h.id] = id
		}
	})
	w.writeInput(f)
	eachLemma(func(id clauseID) { w.writeLemma(id, hints) })
	return w.out.Flush()
}

func (w *lratWriter) add(clause []cnf.Lit, hints []proof.ID) uint32 {
	w.latest++
	_, w.err = w.out.Write(w.encoding.AppendHinted(w.out.AvailableBuffer(), w.latest, clause, hints))
	return uint32(w.latest)
}

const idsPerStep = 1000

func (w *lratWriter) delete(ids []proof.ID) {
	for some := range slices.Chunk(ids, idsPerStep) {
		w.out.Write(w.encoding.AppendDeletedIDs(w.out.AvailableBuffer(), w.latest, some))
	}
}

// writeInput deletes the clauses that are not needed. It replaces one that
// repeats a literal, which some checkers would never find to be unit.
func (w *lratWriter) writeInput(f *cnf.Formula) {
	var unused []proof.ID
	for i, clause := range f.Clauses() {
		id, number := clauseID(i), proof.ID(i+1)
		w.ids[id] = uint32(number)
		if _, size, _ := w.open(id); !w.needed[id] {
			unused = append(unused, number)
		} else if size < len(clause) {
			w.ids[id] = w.add(w.export(nil, w.lits(nil, id)), []proof.ID{number})
			unused = append(unused, number)
		}
		if len(unused) == idsPerStep {
			w.delete(unused)
			unused = unused[:0]
		}
	}
	w.delete(unused)
}

func (w *lratWriter) writeLemma(id clauseID, hints []hint) {
	w.numbers = w.numbers[:0]
	for _, h := range hints {
		w.numbers = append(w.numbers, proof.ID(w.ids[h.id]))
		if h.candidate {
			w.numbers[len(w.numbers)-1] *= -1
		}
	}
	if id == w.end() {
		w.add(nil, w.numbers)
		return
	}
	var buffer [64]lit
	w.clause = w.export(w.clause[:0], w.lits(buffer[:0], id))
	w.ids[id] = w.add(w.clause, byCandidate(w.numbers))
	w.numbers = w.numbers[:0]
	for _, h := range hints {
		if w.lastUse[h.id] == id {
			w.numbers, w.lastUse[h.id] = append(w.numbers, proof.ID(w.ids[h.id])), 0
		}
	}
	w.delete(w.numbers)
}

// byCandidate puts the groups of a RAT step in the rising order that LRAT asks
// for, which a replaced input clause upsets.
func byCandidate(hints []proof.ID) []proof.ID {
	if len(hints) == 0 || hints[0] > 0 {
		return hints
	}
	var groups [][]proof.ID
	for len(hints) > 0 {
		group, _ := splitHints(hints[1:])
		groups, hints = append(groups, hints[:1+len(group)]), hints[1+len(group):]
	}
	slices.SortFunc(groups, func(a, b []proof.ID) int { return cmp.Compare(b[0], a[0]) })
	return slices.Concat(groups...)
}
