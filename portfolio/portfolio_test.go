package portfolio

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof/check"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var endless = formulas.Endless().Formula()

// mustSolve also checks the proof of an unsatisfiable answer.
func mustSolve(t *testing.T, f *cnf.Formula, opts Options) Result {
	t.Helper()
	var drat bytes.Buffer
	opts.Proof, opts.TextProof = &drat, opts.Seed%3 == 0
	result, err := Solve(t.Context(), f, opts)
	if result.Status == cnf.Unsatisfiable {
		_, err = check.Witness(t.Context(), f, &drat, check.Options{Jobs: 2})
	}
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed := range 400 {
		clauses := formulas.Small(formulas.Source(seed))
		opts := Options{Jobs: []int{1, 2, 4, 16}[seed%4], Seed: uint64(seed), NoShare: seed%7 == 0, speedup: float64(seed / 4 % 2)}
		result := mustSolve(t, clauses.Formula(), opts)
		if want := clauses.BruteForce(); result.Status != want || result.Winner < 0 || result.Reason != nil {
			t.Fatalf("seed %d: got %+v, want %v", seed, result, want)
		}
	}
}

func TestSharingWorkersAgreeWithOneAlone(t *testing.T) {
	for seed := range formulas.Rounds(60) {
		f := formulas.Uniform(formulas.Source(seed), 120, 3, 512).Formula()
		alone, together := mustSolve(t, f, Options{Jobs: 1}), mustSolve(t, f, Options{Jobs: 2 + seed%7})
		if alone.Status != together.Status {
			t.Fatalf("seed %d: %v alone, %v together", seed, alone.Status, together.Status)
		}
	}
}

func TestLimitsAndSharingCounters(t *testing.T) {
	for _, noShare := range []bool{false, true} {
		result := mustSolve(t, endless, Options{Jobs: 3, MaxConflicts: 2000, NoShare: noShare})
		if result.Status != cnf.Unknown || !errors.Is(result.Reason, cdcl.ErrLimit) || result.Winner != -1 {
			t.Fatalf("got %+v", result)
		}
		var exported, imported int64
		for _, w := range result.Workers {
			exported, imported = exported+w.Exported, imported+w.Imported
			if w.Conflicts < 2000 || w.Conflicts > 2100 {
				t.Errorf("%d conflicts", w.Conflicts)
			}
		}
		if (exported == 0) != noShare || (imported == 0) != noShare {
			t.Errorf("NoShare %v: %d exported, %d imported", noShare, exported, imported)
		}
	}
}

// fullDisk takes so many bytes.
type fullDisk struct{ room int }

var errFull = errors.New("no space left")

func (d *fullDisk) Write(p []byte) (int, error) {
	d.room -= len(p)
	if d.room < 0 {
		return 0, errFull
	}
	return len(p), nil
}

func TestAFailedProofIsAnErrorAndNeverAnAnswer(t *testing.T) {
	for room, f := range map[int]*cnf.Formula{0: formulas.Pigeons(4).Formula(), 600_000: endless} {
		result, err := Solve(t.Context(), f, Options{Jobs: 3, Proof: &fullDisk{room}, TextProof: true})
		if !errors.Is(err, errFull) || result.Status != cnf.Unknown {
			t.Errorf("with room for %d bytes: %v, %v", room, result.Status, err)
		}
	}
}

func TestCancellationReturnsTheCauseAndTheCounters(t *testing.T) {
	cause := errors.New("enough")
	ctx, cancel := context.WithCancelCause(t.Context())
	result, err := Solve(ctx, endless, Options{Jobs: 4, Progress: func(workers []Worker) {
		if workers[0].Conflicts > 0 {
			cancel(cause)
		}
	}})
	if err != nil || result.Status != cnf.Unknown || !errors.Is(result.Reason, cause) || result.Workers[0].Conflicts == 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}

// scripted is a worker that does as a test says.
type scripted func(ctx context.Context) cnf.Status

func (s scripted) Search(ctx context.Context, _ []cnf.Lit, _ []worker.Job) (cnf.Status, error) {
	return s(ctx), ctx.Err()
}
func (scripted) Model() *cnf.Model      { return cnf.NewModel(1) }
func (scripted) Handle() worker.Handle  { return nil }
func (scripted) Failed() []cnf.Lit      { return nil }
func (scripted) Reconnect(cdcl.Options) {}
func (scripted) Stats() cdcl.Stats      { return cdcl.Stats{} }

func says(status cnf.Status) scripted { return func(context.Context) cnf.Status { return status } }

func whenCancelled(then scripted) scripted {
	return func(ctx context.Context) cnf.Status { <-ctx.Done(); return then(ctx) }
}

func raceOf(t *testing.T, opts Options, workers ...scripted) (Result, error) {
	opts.Jobs = len(workers)
	return solve(t.Context(), formulas.Clauses{{1}}.Formula(), opts,
		func(_ context.Context, _ *cnf.Formula, o cdcl.Options) (engine, error) {
			return workers[o.Seed/seedStride], nil
		})
}

func TestTheFirstAnswerCancelsTheRest(t *testing.T) {
	waits := whenCancelled(says(cnf.Unknown))
	if result, err := raceOf(t, Options{}, waits, says(cnf.Unsatisfiable), waits); err != nil || result.Winner != 1 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAFaultyWorkerIsAnErrorAndNeverAnAnswer(t *testing.T) {
	panics := func(context.Context) cnf.Status { panic("boom") }
	for want, workers := range map[string][]scripted{
		"worker 0: the model leaves clause 1 false": {says(cnf.Satisfiable)},
		"worker 1 contradicts worker 0":             {says(cnf.Unsatisfiable), whenCancelled(says(cnf.Satisfiable))},
		"internal error in worker 1":                {whenCancelled(says(cnf.Unknown)), panics},
		"boom":                                      {says(cnf.Unsatisfiable), whenCancelled(panics)},
	} {
		result, err := raceOf(t, Options{}, workers...)
		if err == nil || !strings.Contains(err.Error(), want) || result.Status != cnf.Unknown || result.Model != nil {
			t.Errorf("want %q, got %+v, %v", want, result, err)
		}
	}
}

func TestNoTwoWorkersAreAlike(t *testing.T) {
	for _, opts := range []Options{
		{Jobs: MaxJobs},
		{Jobs: 64, Heuristics: []cdcl.Heuristic{"jw"}},
		{Jobs: 8, Workers: []cdcl.Strategy{{}, {Seed: 2 * seedStride}}},
	} {
		roster, err := opts.Roster()
		distinct := map[cdcl.Strategy]bool{}
		for _, worker := range roster {
			distinct[worker] = true
		}
		if err != nil || len(distinct) != opts.Jobs {
			t.Errorf("%+v: %d different workers, %v", opts, len(distinct), err)
		}
	}
}

func TestFourWorkersHaveVSIDSAndJWAndDLIS(t *testing.T) {
	roster, _ := Options{Jobs: 4}.Roster()
	for _, leads := range [][]cdcl.Heuristic{{"vsids", "stable"}, {"jw", "jw+vsids"}, {"dlis", "dlis+vsids"}} {
		if !slices.ContainsFunc(roster, func(st cdcl.Strategy) bool { return slices.Contains(leads, st.Heuristic) }) {
			t.Errorf("no worker of %v is led by %s", roster, leads[0])
		}
	}
}

func TestListsAreDealtRound(t *testing.T) {
	roster, err := Options{
		Jobs: 4, Seed: 5, Workers: []cdcl.Strategy{{Heuristic: "random", Seed: 9}},
		Heuristics: []cdcl.Heuristic{"jw", "dlis"}, Restarts: []cdcl.Restart{"none", "luby", "glucose"},
	}.Roster()
	want := []cdcl.Strategy{
		{Heuristic: "random", Seed: 9}, {Heuristic: "jw", Restart: "none", Seed: 5},
		{Heuristic: "dlis", Restart: "luby", Seed: 1006}, {Heuristic: "jw", Restart: "glucose", Seed: 2007},
	}
	if !slices.Equal(roster, want) {
		t.Errorf("got %v, %v; want %v", roster, err, want)
	}
	roster, err = Options{
		Jobs: 3, Algorithms: []cdcl.Algorithm{"dpll", "cdcl", "enumerate"}, Restarts: []cdcl.Restart{"luby"}, NoPure: true, NoMinimize: true,
	}.Roster()
	want = []cdcl.Strategy{
		{Algorithm: "dpll", Heuristic: "jw", NoPure: true},
		{Algorithm: "cdcl", Heuristic: "stable", Restart: "luby", NoMinimize: true, Seed: 1001},
		{Algorithm: "enumerate", Heuristic: "vsids", Seed: 2002},
	}
	if !slices.Equal(roster, want) {
		t.Errorf("got %v, %v; want %v", roster, err, want)
	}
}

func TestBadOptions(t *testing.T) {
	for want, opts := range map[string]Options{
		"the limit is 1024":         {Jobs: MaxJobs + 1},
		"dpll cannot restart":       {Algorithms: []cdcl.Algorithm{"dpll"}, Restarts: []cdcl.Restart{"luby"}},
		"stable needs restarts":     {Algorithms: []cdcl.Algorithm{"dpll"}, Heuristics: []cdcl.Heuristic{"stable"}},
		"learns no clauses":         {Algorithms: []cdcl.Algorithm{"enumerate"}, NoMinimize: true},
		"only dpll has":             {NoPure: true},
		"cannot order 0":            {Order: []cnf.Lit{0}},
		"cannot run -1":             {Jobs: -1},
		"only 1 may run":            {Jobs: 1, Workers: []cdcl.Strategy{{}, {Seed: 1}}},
		"workers 0 and 1 are alike": {Workers: []cdcl.Strategy{{}, {Heuristic: "default"}}},
		`unknown heuristic "x"`:     {Jobs: 1, Heuristics: []cdcl.Heuristic{"jw", "x"}},
	} {
		if _, err := Solve(t.Context(), endless, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
