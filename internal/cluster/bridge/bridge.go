// Package bridge makes a portfolio one node among many. To the workers it is one more port. In
// rounds it merges what they have exported with other nodes' offers, and hands them what comes
// back. It knows neither a network nor a clock. See Schreiber and Sanders, "MallobSat: Scalable
// SAT Solving by Clause Sharing", JAIR 2024.
//
// All nodes start from one generation, and add no variable to it. A node may take further
// variables out, since that leaves the models unchanged on the others. So a clause from any node
// follows from the formula of every node that still has its variables.
package bridge

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster/checkpoint"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/lockstep"
	"github.com/psat/psat/internal/param"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/share"
)

// ErrAnswered is the cause with which to end a portfolio whose work is of no more use.
var ErrAnswered = errors.New("another node has answered")

// Log is where the portfolio's proof goes, with the clauses that it takes from other nodes.
type Log interface {
	// Import adds a copy of each clause.
	Import(Batch) error
	// Commit puts all steps so far on the disk.
	Commit() (records int64, err error)
}

// Options configure New.
type Options struct {
	// First is the generation that all nodes start from, and Identity stands for it in checkpoints.
	First    *simplify.Generation
	Identity checkpoint.Fingerprint
	// The workers' seeds follow from Number, and their part of the roster from Seat.
	Number Node
	Seat   int
	// KeepsInput says that the job's proof does, as the specialists need.
	KeepsInput bool
	// Log is set if there is a proof. Inherited then stands in for a checkpoint.
	Log       Log
	Inherited Batch
	// Run makes the rounds beside the workers, until ctx ends. An error ends those.
	Run func(ctx context.Context, b *Bridge) error
}

// Ends are what the portfolio gives its bridge.
type Ends struct {
	Port   *share.Port
	Tuning *param.Sharing
	// Link is set for workers in lockstep, whose time Run must then keep. It does not go with a proof.
	Link   *lockstep.Link
	Writer *proof.Writer
	Stream *proof.Stream
}

// Bridge is a node's. Its methods are for Run, unless they say otherwise.
type Bridge struct {
	Options
	Ends
	// Sent counts the clauses that its workers have put into offers, and Received those that it has handed them.
	Sent, Received atomic.Int64
	// Settled says that the workers have been handed all of Inherited.
	Settled atomic.Bool

	merger   merger
	facts    facts
	findings findings
	images   map[cnf.Var]cnf.Lit // of the variables that it has merged
	// These are kept for their room.
	collected, translated []cnf.Lit
}

// New returns a bridge for portfolio.Options.
func New(opts Options) *Bridge { return &Bridge{Options: opts, images: map[cnf.Var]cnf.Lit{}} }

// Serve is the portfolio's call of Run.
func (b *Bridge) Serve(ctx context.Context, ends Ends) error {
	b.Ends, b.merger.tuning = ends, ends.Tuning
	for i := range b.facts.all { // which it has recalled
		b.Port.Handle().Relay(b.translate(b.facts.all[i].clause()), 1, nil)
	}
	return b.Run(ctx, b)
}

// Offer merges what the workers have exported since the last call with other offers.
func (b *Bridge) Offer(others []Batch) (offer Batch, err error) {
	var own Batch
	var parts []Batch
	merge := func() {
		b.takeFindings()
		own = b.collect()
		offer, parts = b.merger.merge(append([]Batch{own}, others...))
		offer.Origin, err = b.commit(parts[1:])
	}
	if b.Stream != nil { // no worker's clause leaves the proof before this exchange is over
		b.Stream.Exchange(merge)
	} else {
		merge()
	}
	if err != nil {
		return Batch{}, err
	}
	b.Sent.Add(int64(parts[0].Len()))
	for _, part := range parts[1:] {
		for clause := range part.Clauses() {
			b.drop(clause)
		}
	}
	b.facts.publish(offer.Origin)
	if own.Words() > 0 { // so the workers have loaded
		err = b.handDown()
	}
	return offer, err
}

// collect returns a batch that is valid until the next call.
func (b *Bridge) collect() Batch {
	own := Batch{Origin: Origin{Node: b.Number}, Nodes: 1, words: b.collected[:0]}
	b.Port.Import(func(clause []cnf.Lit, glue int) bool {
		if len(clause) > 1 {
			own.Add(clause, glue)
			own.Offered += len(clause)
		} else if b.facts.add(clause) {
			b.Sent.Add(1)
		}
		return true
	})
	b.collected = own.words
	return own
}

// commit returns a place in the log at which it has the workers' exports and the parts.
func (b *Bridge) commit(parts []Batch) (origin Origin, err error) {
	origin.Node = b.Number
	if b.Log == nil {
		return origin, nil
	}
	for _, part := range parts {
		if err := b.Log.Import(part); err != nil {
			return origin, err
		}
	}
	b.Writer.Sync()
	origin.Records, err = b.Log.Commit()
	return origin, err
}

// Deliver hands the workers the clauses that they have not exported themselves.
func (b *Bridge) Deliver(batch Batch) error {
	var beforeSending func([]cnf.Lit)
	if b.Log != nil {
		if err := b.Log.Import(batch); err != nil {
			return err
		}
		beforeSending = b.Stream.Send
	}
	for clause, glue := range batch.Clauses() {
		if b.merger.passed.note(clause, foreign) != native && b.Port.Handle().Relay(b.translate(clause), glue, beforeSending) {
			b.Received.Add(1)
		}
		b.drop(clause)
	}
	return nil
}

// drop deletes the copy that Import has made, once no worker needs it.
func (b *Bridge) drop(clause []cnf.Lit) {
	if b.Stream != nil && len(clause) > 1 {
		b.Stream.Delete(clause)
	}
}

// handDown delivers as many of the inherited clauses as the workers can take in a round.
func (b *Bridge) handDown() error {
	rest := &b.Inherited
	units, longer := Batch{Origin: rest.Origin}, Batch{Origin: rest.Origin}
	for clause, glue := range rest.Clauses() {
		if longer.Words() > b.Tuning.ShareRing/4 {
			break
		}
		if len(clause) == 1 {
			units.Add(clause, glue)
		} else {
			longer.Add(clause, glue)
		}
	}
	rest.words = rest.words[units.Words()+longer.Words():]
	defer b.Settled.Store(rest.Words() == 0)
	return errors.Join(b.Accept(units), b.Deliver(longer))
}
