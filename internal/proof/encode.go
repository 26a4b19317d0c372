// Package proof writes and reads clausal proofs: DRAT (Wetzler, Heule and Hunt,
// "DRAT-trim", SAT 2014) and LRAT (Cruz-Filipe et al., "Efficient Certified RAT
// Verification", CADE 2017), each as text or binary.
package proof

import (
	"encoding/binary"
	"strconv"

	"github.com/psat/psat/cnf"
)

// ID numbers the clauses of an LRAT proof, the input's from 1. Among hints, a
// negative one starts those for a RAT candidate.
type ID int64

// Encoding is how the steps of a proof are written.
type Encoding bool

// The two encodings. In the binary one a step starts with 'a' or 'd', and a
// number n is the varint of 2|n|, plus 1 if n is negative.
const (
	Binary Encoding = false
	Text   Encoding = true
)

func appendNumber[N cnf.Lit | ID](e Encoding, out []byte, n N) []byte {
	if e == Text {
		return append(strconv.AppendInt(out, int64(n), 10), ' ')
	}
	return binary.AppendUvarint(out, unsigned(int64(n)))
}

func unsigned(n int64) uint64 {
	sign := n >> 63
	return uint64(2*(n^sign-sign) - sign)
}

// appendList appends numbers and the 0 after them, which in text is followed by end.
func appendList[N cnf.Lit | ID](e Encoding, out []byte, list []N, end byte) []byte {
	if e == Text {
		for _, n := range list {
			out = appendNumber(e, out, n)
		}
		return append(out, '0', end)
	}
	for _, n := range list {
		out = binary.AppendUvarint(out, unsigned(int64(n)))
	}
	return append(out, 0)
}

func (e Encoding) startAddition(out []byte) []byte {
	if e == Text {
		return out
	}
	return append(out, 'a')
}

func (e Encoding) startDeletion(out []byte) []byte {
	if e == Text {
		return append(out, 'd', ' ')
	}
	return append(out, 'd')
}

// AppendLemma appends a DRAT step that adds a clause.
func (e Encoding) AppendLemma(out []byte, clause []cnf.Lit) []byte {
	return appendList(e, e.startAddition(out), clause, '\n')
}

// AppendDeletion appends a DRAT step that deletes a clause.
func (e Encoding) AppendDeletion(out []byte, clause []cnf.Lit) []byte {
	return appendList(e, e.startDeletion(out), clause, '\n')
}

// AppendHinted appends an LRAT step that adds a clause.
func (e Encoding) AppendHinted(out []byte, id ID, clause []cnf.Lit, hints []ID) []byte {
	out = appendNumber(e, e.startAddition(out), id)
	return appendList(e, appendList(e, out, clause, ' '), hints, '\n')
}

// AppendDeletedIDs appends an LRAT step that deletes clauses. As text it starts
// with the latest ID.
func (e Encoding) AppendDeletedIDs(out []byte, latest ID, ids []ID) []byte {
	if e == Text {
		out = appendNumber(e, out, latest)
	}
	return appendList(e, e.startDeletion(out), ids, '\n')
}
