package bridge

import (
	"iter"
	"slices"

	"github.com/psat/psat/cnf"
)

// Node numbers the processes that have joined a job, from 0. No number is given twice.
type Node int32

// Origin says where clauses come from. Under a proof, they are all in the node's log at the end
// of so many of its records.
type Origin struct {
	Node    Node
	Records int64
}

const (
	// MaxWords is the size at which a Batch is full.
	MaxWords = 1 << 18
	// headerWords come before each clause.
	headerWords = 2
)

// Batch is clauses on their way between nodes.
type Batch struct {
	Origin Origin
	// In an offer, they are the best of so many literals that so many nodes have exported.
	Nodes, Offered int

	words []cnf.Lit // for each: length, glue, literals
}

// Add appends a clause with its glue, as a port gives that.
func (b *Batch) Add(clause []cnf.Lit, glue int) {
	b.words = append(append(b.words, cnf.Lit(len(clause)), cnf.Lit(glue)), clause...)
}

// Clauses yields them with their glue.
func (b *Batch) Clauses() iter.Seq2[[]cnf.Lit, int] {
	return func(yield func([]cnf.Lit, int) bool) {
		for word := 0; word < len(b.words) && yield(b.clauseAt(word)); {
			word += headerWords + int(b.words[word])
		}
	}
}

func (b *Batch) clauseAt(word int) (clause []cnf.Lit, glue int) {
	return b.words[word+headerWords:][:b.words[word]], int(b.words[word+1])
}

// Reserve makes room for so many more words, or for as many as fill the batch.
func (b *Batch) Reserve(words int) { b.words = slices.Grow(b.words, min(words, MaxWords)) }

// Words returns the size: the literals, and two for each clause.
func (b *Batch) Words() int { return len(b.words) }

// Len counts the clauses.
func (b *Batch) Len() (clauses int) {
	for range b.Clauses() {
		clauses++
	}
	return clauses
}
