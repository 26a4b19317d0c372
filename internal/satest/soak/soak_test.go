package soak

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/formula/standalone"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/proof/check"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/satest/nodes"
	"github.com/psat/psat/internal/specialist"
	"github.com/psat/psat/portfolio"
)

var (
	count    = flag.Int("formulas", 1500, "how many formulas to solve")
	first    = flag.Int("first", 0, "the first seed")
	failures = flag.String("failures", "", "the folder for shrunk failures (default: a temporary one)")
)

const (
	// patience is met only by a run that hangs.
	patience = time.Minute
	// Shortened schedules forget so fast that a few formulas would take minutes.
	hurriedTicks = 1 << 23
	// From so many formulas on, every counter must have fired.
	enoughForAll = 20_000
)

// findings are the lines of the log that show a specialist at work.
var findings = regexp.MustCompile(`XORs with products|under Gauss-Jordan|[1-9]\d* matrices of rows|[1-9]\d* of \d+ gates merged|symmetric models|[1-9]\d* of \d+ twins merged|generators fix|more of it shows|start again|weighted sum|bounds from counters|through [1-9]\d* blocks`)

var digits = regexp.MustCompile(`\d+`)

// counters say in how many runs each thing happened.
type counters map[string]int

// solve returns the run's answer, with what the proof is to refute.
func (r run) solve(ctx context.Context) (result portfolio.Result, refuted formulas.Clauses, err error) {
	if r.nodes > 0 {
		result, err = r.solveOnNodes(ctx)
		return result, r.clauses, err
	} else if !r.incremental {
		result, err = portfolio.Solve(ctx, r.clauses.Formula(), r.opts)
		return result, r.clauses, err
	}
	s, err := portfolio.New(r.opts)
	if err != nil {
		return result, nil, err
	}
	half := len(r.clauses) / 2
	for _, part := range [...]formulas.Clauses{r.clauses[:half], r.clauses[half:]} {
		err = errors.Join(err, s.AddFormula(part.Formula()))
		var failed error
		result, failed = s.Ask(ctx, portfolio.Query{Assumptions: r.assumptions, Phases: r.phases, Minimize: r.minimize})
		err = errors.Join(err, failed)
	}
	if slices.ContainsFunc(result.Failed, func(l cnf.Lit) bool { return !slices.Contains(r.assumptions, l) }) {
		err = errors.Join(err, fmt.Errorf("%v were not all assumed", result.Failed))
	}
	return result, r.clauses.With(result.Failed...), err
}

func (r run) solveOnNodes(ctx context.Context) (result portfolio.Result, err error) {
	f := r.clauses.Formula()
	job := nodes.Job{Nodes: r.nodes, First: simplify.First(f), Solver: r.opts, Round: func(now int64) int64 { return r.roundTicks + now/128 }}
	if r.prepared {
		opts := standalone.Options{Disabled: simplify.ByName(r.opts.Disable), Brief: true, From: specialist.Reduce(ctx, f, hurriedTicks, nil, nil)}
		if job.First, err = standalone.Simplify(ctx, f, opts); err != nil {
			return result, err
		}
	}
	outcome, err := job.Solve(ctx, f)
	r.trial.Note("nodes trade clauses", outcome.Received > 0)
	r.trial.Note("a later node wins", outcome.Node > 0)
	return outcome.Result, err
}

// try returns what is wrong with the run, and notes what happened in it.
func (r run) try(ctx context.Context, note func(counter string, fired bool)) error {
	var drat bytes.Buffer
	if r.proved {
		r.opts.Proof = &drat
	}
	r.trial.Note, r.opts.Log = note, func(line string) {
		if finding := findings.FindString(line); finding != "" {
			note("specialist: "+digits.ReplaceAllString(finding, "some"), true)
		}
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	hurried := r
	hurried.opts.MaxTicks, hurried.opts.Trial = hurriedTicks, &r.trial
	result, refuted, err := hurried.solve(ctx)
	if errors.Is(result.Reason, cdcl.ErrLimit) {
		note("solved again at the usual pace", true)
		drat.Reset()
		result, refuted, err = r.solve(ctx)
	}
	if err != nil {
		return err
	}
	if r.proved && !r.opts.SR {
		if err := findWitness(drat.Bytes(), proof.Encoding(r.opts.TextProof)); err != nil {
			return err
		}
	}
	note("family "+r.family, true)
	note("random parameters", strings.Count(string(r.opts.Parameters), ",") > 1)
	note("a worker's own parameters", len(r.opts.Workers) > 0)
	for _, h := range cdcl.Heuristics() {
		note("heuristic "+h.Name+" wins", result.Winner >= 0 && string(result.Workers[result.Winner].Heuristic) == h.Name)
	}
	note("a follower wins", result.Winner > 0)
	note("a specialist answers under assumptions", result.Specialist != "" && len(r.assumptions) > 0)
	note("assumptions fail", len(result.Failed) > 0)
	note("an import is used", slices.ContainsFunc(result.Workers, func(w portfolio.Worker) bool { return w.Used > 0 }))
	for _, name := range []portfolio.Technique{"counting", "parity", "symmetry", "circuits", "backdoor", "lookahead"} {
		note("specialist "+string(name)+" wins", result.Specialist == name)
	}
	switch {
	case result.Status == cnf.Unknown:
		return fmt.Errorf("no answer: %w", result.Reason)
	case result.Status == cnf.Satisfiable:
		note("checked by its model", true)
		return r.clauses.With(r.assumptions...).Formula().Check(result.Model)
	case r.proved:
		note("checked by its proof", true)
		verdict, err := check.Witness(ctx, refuted.Formula(), &drat, check.Options{})
		note("a proof with witnesses", err == nil && strings.Contains(verdict.Kind, "SR"))
		note("symmetry proves in DRAT", result.Specialist == "symmetry" && !r.opts.SR)
		note("a proof without extension", r.opts.NoExtension)
		note("counting proves without extension", r.opts.NoExtension && result.Specialist == "counting")
		note("parity proves without extension", r.opts.NoExtension && result.Specialist == "parity")
		if err == nil && r.opts.NoExtension && verdict.RAT > 0 {
			return fmt.Errorf("%d lemmas do not follow by unit propagation", verdict.RAT)
		}
		return err
	}
	return confirm(ctx, refuted, note)
}

// findWitness fails on a lemma that repeats its first literal, which reads as a step of SR.
// The checker would notice only one that the refutation needs.
func findWitness(drat []byte, e proof.Encoding) error {
	for steps := proof.NewReader(bytes.NewReader(drat), proof.Format{Encoding: e}); ; {
		step, err := steps.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if _, w := proof.SplitWitness(step.Clause); len(w.True) > 0 && !step.Delete {
			return fmt.Errorf("the lemma %v repeats its first literal", step.Clause)
		}
	}
}

var peer = sync.OnceValue(func() string {
	for _, name := range []string{"kissat", "cadical"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
})

// confirm decides clauses that were called unsatisfiable without a proof.
func confirm(ctx context.Context, clauses formulas.Clauses, note func(string, bool)) error {
	var status cnf.Status
	switch f := clauses.Formula(); {
	case f.Vars() <= formulas.MaxBruteVars:
		note("checked by brute force", true)
		status = clauses.BruteForce()
	case peer() == "":
		note("checked by a second run with a proof", true)
		return run{clauses: clauses, opts: portfolio.Options{Jobs: 1, NoSimplify: true}, proved: true}.mustRefute(ctx)
	default:
		note("checked by "+filepath.Base(peer()), true)
		var text bytes.Buffer
		cmd := exec.CommandContext(ctx, peer(), "-q")
		cmd.Stdin = &text
		_ = errors.Join(cnf.Write(&text, f), cmd.Run()) // the exit code is the answer
		status = cnf.Status(cmd.ProcessState.ExitCode())
	}
	if status != cnf.Unsatisfiable {
		return errors.New("called unsatisfiable, but it is not")
	}
	return nil
}

func (r run) mustRefute(ctx context.Context) error {
	refuted := false
	var mu sync.Mutex
	err := r.try(ctx, func(counter string, _ bool) {
		mu.Lock()
		defer mu.Unlock()
		refuted = refuted || counter == "checked by its proof"
	})
	if err == nil && !refuted {
		return errors.New("called unsatisfiable, but it is not")
	}
	return err
}

// report shrinks a failure into a file, and returns its path.
func (r run) report(ctx context.Context, folder string, fault error) (string, error) {
	const tries = 3 // since threads may have to meet in a certain way
	if !errors.Is(fault, context.DeadlineExceeded) {
		r.clauses = r.clauses.Shrunk(func(clauses formulas.Clauses) bool {
			smaller := r
			smaller.clauses = clauses
			for range tries {
				if smaller.try(ctx, func(string, bool) {}) != nil {
					return true
				}
			}
			return false
		})
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "c seed %d: %q\nc %+v\nc proof %v, incremental %v, assumptions %v, nodes %d, %+v\n",
		r.seed, fault, r.opts, r.proved, r.incremental, r.assumptions, r.nodes, r.trial)
	path := filepath.Join(folder, fmt.Sprintf("seed-%d.cnf", r.seed))
	return path, errors.Join(cnf.Write(&text, r.clauses.Formula()), os.MkdirAll(folder, 0o777), os.WriteFile(path, text.Bytes(), 0o666))
}

func TestSoak(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(2000)) // the heap is tiny
	if *failures == "" {
		*failures = t.TempDir()
	}
	var next atomic.Int64
	var mu sync.Mutex
	var running sync.WaitGroup
	total := counters{}
	for range 2 * runtime.GOMAXPROCS(0) { // since workers also wait for each other
		running.Go(func() {
			for n := int(next.Add(1)); n <= *count && !t.Failed(); n = int(next.Add(1)) {
				r, seen := draw(*first+n-1), map[string]bool{}
				fault := r.try(t.Context(), func(counter string, fired bool) {
					mu.Lock()
					defer mu.Unlock()
					total[counter] += 0
					if fired && !seen[counter] {
						total[counter]++
						seen[counter] = true
					}
				})
				if fault != nil {
					path, err := r.report(t.Context(), *failures, fault)
					t.Errorf("seed %d: %v\nshrunk into %s", r.seed, errors.Join(fault, err), path)
				} else if n%100_000 == 0 {
					t.Logf("%d formulas", n)
				}
			}
		})
	}
	running.Wait()
	for _, counter := range slices.Sorted(maps.Keys(total)) {
		t.Logf("%8d %s", total[counter], counter)
		if total[counter] == 0 && *count >= enoughForAll {
			t.Errorf("%s never fired", counter)
		}
	}
}

func TestAFailureShrinksToASmallFile(t *testing.T) {
	// With this limit any conflict is a failure.
	r := run{clauses: formulas.Pigeons(4), opts: portfolio.Options{Jobs: 1, NoSimplify: true, MaxConflicts: 1, Heuristics: []cdcl.Heuristic{"vsids"}}}
	fault := r.try(t.Context(), func(string, bool) {})
	path, err := r.report(t.Context(), t.TempDir(), fault)
	if fault == nil || err != nil {
		t.Fatal(fault, err)
	}
	if f, err := cnf.ReadFile(t.Context(), path, cnf.ReadOptions{Strict: true}); err != nil || f.Len() == 0 || f.Len() > 8 {
		t.Errorf("%v is left of %d clauses: %v", formulas.Of(f), len(r.clauses), err)
	}
}
