package portfolio

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster/checkpoint"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/worker"
)

// Each piece has other options, and some are simplified so often that they end with
// their workers at different generations.
func TestASolveInPiecesAgreesWithOneThatIsProved(t *testing.T) {
	var resumed, simplified, factored int
	for seed := range formulas.Rounds(60) {
		rng, path := formulas.Source(seed), filepath.Join(t.TempDir(), "state")
		f := []formulas.Clauses{
			slices.Concat(formulas.Uniform(rng, 90, 3, 370), formulas.Product(rng, 90)), formulas.Miter(rng, 10, 150, 80), formulas.Pigeons(6)[seed%2:],
		}[seed%3].Formula()
		var got Result
		for piece := int64(1); got.Status == cnf.Unknown; piece++ {
			opts := Options{
				Jobs: 1 + rng.IntN(4), Seed: rng.Uint64N(3), MaxConflicts: 1 + rng.Int64N(10*piece), NoSimplify: rng.IntN(6) == 0,
				Checkpoint: Checkpoint{Path: path}, speedup: float64(rng.IntN(3) * 1000), Disable: []Technique{"sweep", "backdoor", "lookahead"},
			}
			var err error
			if got, err = Solve(t.Context(), f, opts); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if state, err := checkpoint.Load(path, checkpoint.FingerprintOf(f), nil); err == nil {
				resumed++
				if state.Generation != nil {
					simplified++
					factored += int(state.Generation.Formula.Vars() - f.Vars())
				}
			}
		}
		if want := mustSolve(t, f, Options{Jobs: 1}); got.Status != want.Status {
			t.Fatalf("seed %d: %v in pieces, but %v", seed, got.Status, want.Status)
		}
	}
	if min(resumed, simplified, factored) == 0 {
		t.Errorf("%d pieces were saved, %d simplified, with %d new variables", resumed, simplified, factored)
	}
}

func TestPureLiteralsStayOutOfTheCheckpoint(t *testing.T) {
	const pure = 1000
	f := append(formulas.Endless(), []cnf.Lit{pure, 1, 2}).Formula()
	opts := Options{Jobs: 3, Algorithms: []cdcl.Algorithm{"cdcl", "dpll"}, MaxConflicts: 500, NoSimplify: true}
	opts.Checkpoint = Checkpoint{Path: filepath.Join(t.TempDir(), "state"), Interval: time.Microsecond}
	_, errSolve := Solve(t.Context(), f, opts)
	state, err := checkpoint.Load(opts.Checkpoint.Path, checkpoint.FingerprintOf(f), nil)
	if errSolve != nil || err != nil || len(state.Snapshots) != 2 {
		t.Fatalf("got %v, %v and %+v", errSolve, err, state)
	}
	for _, snapshot := range state.Snapshots {
		for clause := range snapshot.Learnt() {
			if slices.Equal(clause, []cnf.Lit{pure}) {
				t.Error("the pure literal is saved as a unit")
			}
		}
	}
	opts.Algorithms = opts.Algorithms[1:]
	if _, err := Solve(t.Context(), f, opts); !errors.Is(err, errCheckpointClassic) {
		t.Errorf("got %v", err)
	}
}

func TestPiecesAddUp(t *testing.T) {
	f := formulas.Uniform(formulas.Source(3), 170, 3, 760).Formula()
	opts := Options{Jobs: 1, Disable: []Technique{"lookahead"}}
	whole := mustSolve(t, f, opts).Workers[0].Conflicts
	opts.MaxConflicts, opts.Checkpoint = whole/8, Checkpoint{Path: filepath.Join(t.TempDir(), "state")}
	for range 12 {
		if result, err := Solve(t.Context(), f, opts); err != nil {
			t.Fatal(err)
		} else if result.Status == cnf.Unsatisfiable {
			return
		}
	}
	t.Errorf("12 pieces of an eighth of %d conflicts do not do", whole)
}

func TestSavingChangesNothingInTheSearch(t *testing.T) {
	opts := Options{Jobs: 2, Deterministic: true, MaxConflicts: 3000, speedup: 20}
	want, _ := Solve(t.Context(), endless, opts)
	saves := 0
	opts.Checkpoint = Checkpoint{Path: filepath.Join(t.TempDir(), "state"), Interval: time.Microsecond}
	opts.Log = func(line string) { saves += strings.Count(line, "saved") }
	if got, err := Solve(t.Context(), endless, opts); err != nil || !slices.Equal(got.Workers, want.Workers) || saves < 2 {
		t.Errorf("%v after %d saves:\n%+v\n%+v", err, saves, got.Workers, want.Workers)
	}
}

func TestALastSaveThatFailsIsAnError(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "gone")
	opts := Options{Jobs: 1, MaxConflicts: 10, Checkpoint: Checkpoint{Path: filepath.Join(dir, "state")}, Progress: func([]Worker) { os.RemoveAll(dir) }}
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	if _, err := Solve(t.Context(), endless, opts); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestARunWithoutMemoryKeepsTheSnapshots(t *testing.T) {
	opts := Options{Jobs: 3, MaxConflicts: 500, Checkpoint: Checkpoint{Path: filepath.Join(t.TempDir(), "state")}}
	_, errFirst := Solve(t.Context(), endless, opts)
	opts.Memory = 1
	result, errSecond := Solve(t.Context(), endless, opts)
	state, err := checkpoint.Load(opts.Checkpoint.Path, checkpoint.FingerprintOf(endless), nil)
	if err := errors.Join(errFirst, errSecond, err); err != nil || !errors.Is(result.Reason, cdcl.ErrMemory) || len(state.Snapshots) != 3 {
		t.Errorf("got %v, %v and %+v", err, result.Reason, state)
	}
}

func TestACheckpointIsRefusedWithAProofOrASolver(t *testing.T) {
	opts := Options{Checkpoint: Checkpoint{Path: "unused"}, Proof: new(strings.Builder)}
	_, errNew := New(opts)
	if _, err := Solve(t.Context(), endless, opts); !errors.Is(err, errCheckpointProof) || !errors.Is(errNew, errCheckpointSolver) {
		t.Errorf("got %v and %v", err, errNew)
	}
}

func TestAGenerationAloneNeverReplacesSnapshots(t *testing.T) {
	f := formulas.Pigeons(3).Formula()
	k, err := newCheckpointer(f, Options{Jobs: 1, Checkpoint: Checkpoint{Path: filepath.Join(t.TempDir(), "state")}})
	if err != nil {
		t.Fatal(err)
	}
	k.latest.Store(simplify.First(f))
	for i, snapshots := range [][]*worker.Snapshot{nil, {new(worker.Snapshot)}, nil} {
		k.slots = checkpoint.NewSlots(snapshots, 1)
		k.slots[0].Close(false)
		err := k.save(t.Context(), new(mailbox))
		state, errLoad := checkpoint.Load(k.Path, k.input, mem.NewBudget(0))
		if err != nil || errLoad != nil || state.Generation == nil || len(state.Snapshots) != min(i, 1) {
			t.Fatalf("save %d: %+v, %v, %v", i, state, err, errLoad)
		}
	}
}
