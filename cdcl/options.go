package cdcl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/param"
	"github.com/psat/psat/internal/worker"
	"github.com/psat/psat/share"
)

// Heuristic names a way to choose decisions; Heuristics lists them.
type Heuristic string

// Restart names a restart policy; Restarts lists them.
type Restart string

// Phase names a way to choose a decision's value; Phases lists them.
type Phase string

// Strategy is what makes one worker search unlike another. The zero value is
// the tuned default. An empty Restart or Phase is the heuristic's own.
type Strategy struct {
	Heuristic Heuristic `json:"heuristic"`
	Restart   Restart   `json:"restart,omitempty"`
	Phase     Phase     `json:"phase,omitempty"`
	// Seed drives random choices, the order in which ties are broken, and the
	// first value that variables take: true if it is even. With 0, ties go to
	// the highest variable.
	Seed uint64 `json:"seed"`

	// Algorithm is CDCL if empty. The others never restart, and their own
	// heuristic is a fixed order.
	Algorithm Algorithm `json:"algorithm,omitempty"`
	// Learn, Backtrack and NoMinimize vary CDCL, and NoPure DPLL.
	Learn      Learn     `json:"learn,omitempty"`
	Backtrack  Backtrack `json:"backtrack,omitempty"`
	NoMinimize bool      `json:"no_minimize,omitempty"`
	NoPure     bool      `json:"no_pure,omitempty"`

	// Parameters set this worker's tuning constants.
	Parameters Parameters `json:"parameters,omitempty"`
}

// Options configure a worker. The zero value is ready for use.
type Options struct {
	Strategy
	// Order, unless nil, breaks the heuristic's ties: earlier variables win, and then
	// with the seed 0 lower ones. A variable first takes the sign that it first has here.
	Order []cnf.Lit
	// NoShrink turns off the shrinking of learnt clauses.
	NoShrink bool
	// NoVivify turns off the shortening of clauses by propagation.
	NoVivify bool
	// MaxConflicts, MaxDecisions and MaxTicks, if positive, limit each call of Solve.
	MaxConflicts, MaxDecisions, MaxTicks int64
	// Port, if set, exchanges learnt clauses with workers on the same formula.
	Port *share.Port
	// Proof, if set, is told of every clause that is derived or dropped.
	Proof Proof
	// Memory, if set, is asked before the worker grows.
	Memory Memory
	// Learnt, if set, is told of the clauses that the search learns, each valid during
	// the call only. Progress is called every few milliseconds. Solve calls both.
	Learnt   func(clause []cnf.Lit)
	Progress func()
	// Internal is for psat's own packages, and no part of the API.
	Internal *worker.Setup
}

// settings are all that a worker is given.
type settings struct {
	Options
	worker.Setup
}

func (o Options) settings() settings {
	all := settings{Options: o}
	if o.Internal != nil {
		all.Setup, all.Internal = *o.Internal, nil
	}
	return all
}

// Proof receives the steps of a DRAT proof. A clause is valid during the call
// only. The proof of a worker with a Port leans on its peers' steps.
type Proof interface {
	Add(clause []cnf.Lit)
	Delete(clause []cnf.Lit)
}

// Memory grants a worker its memory. Whatever a worker still holds when its
// owner drops it is not released through this interface.
type Memory interface {
	// Reserve reports whether the worker may take so many more bytes.
	Reserve(bytes int64) bool
	// Release gives reserved bytes back.
	Release(bytes int64)
}

// Choice is a value of an option, with a line that describes it.
type Choice struct{ Name, Help string }

func (c Choice) choice() Choice { return c }

// row is an entry in the table of heuristics, restart policies or phases.
type row interface{ choice() Choice }

func choices[R row](table []R) []Choice {
	list := make([]Choice, len(table))
	for i, r := range table {
		list[i] = r.choice()
	}
	return list
}

// find returns the row of that name, or nil.
func find[R row, Name ~string](table []R, name Name) *R {
	if i := slices.IndexFunc(table, func(r R) bool { return r.choice().Name == string(name) }); i >= 0 {
		return &table[i]
	}
	return nil
}

func known[R row, Name ~string](kind string, table []R, name Name) error {
	if name == "" || find(table, name) != nil {
		return nil
	}
	var names []string
	for _, c := range choices(table) {
		names = append(names, c.Name)
	}
	return fmt.Errorf("unknown %s %q: choose from %s", kind, name, strings.Join(names, ", "))
}

// Heuristics lists the decision heuristics, the registered ones last.
func Heuristics() []Choice { return choices(allHeuristics()) }

// Restarts lists the restart policies, the registered ones last.
func Restarts() []Choice { return choices(allRestartPolicies()) }

// Phases lists the ways to choose a decision's value.
func Phases() []Choice { return choices(phasePolicies) }

// Validate returns an error if the strategy has a name that is not known, a value out of
// range, or settings that do not go together.
func (st Strategy) Validate() error {
	err := cmp.Or(
		known("heuristic", allHeuristics(), st.Heuristic),
		known("restart policy", allRestartPolicies(), st.Restart),
		known("phase", phasePolicies, st.Phase),
		known("algorithm", algorithms, st.Algorithm),
		known("way to learn", learning, st.Learn),
		known("way to backtrack", backtracking, st.Backtrack),
		new(param.Search).Set(string(st.Parameters)),
	)
	if err != nil {
		return err
	}
	return st.checkAlgorithm()
}
