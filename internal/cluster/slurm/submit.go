package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/psat/psat/internal/sys/durable"
)

const (
	scriptFile = "script.sh"
	jobsFile   = "jobs.json"
	jobsFormat = 1
	// defaultArraySize is Slurm's own, for a site that does not tell its limit.
	defaultArraySize = 1001
)

// Job is a part of an Array that sbatch has taken.
type Job struct {
	ID      int64  `json:"id"`
	Cluster string `json:"cluster,omitempty"`
	First   int    `json:"first"`
	Tasks   int    `json:"tasks"`
}

type jobList struct {
	Format int   `json:"format"`
	Jobs   []Job `json:"jobs"`
}

// Describe returns the script, with the commands that would submit it as comments.
func (a *Array) Describe(ctx context.Context) string {
	text, before, most := a.script(), numbers(a.After), maxArraySize(ctx)
	for first := 0; first < a.Tasks; first += most {
		arguments := a.arguments(Job{First: first, Tasks: min(most, a.Tasks-first)}, before)
		text += "# sbatch " + strings.ReplaceAll(quote(arguments...), "\n", "\n# ") + "\n"
		before = []string{"PREVIOUS"}
	}
	return text
}

// ErrFull is the cause when the site lets the user queue no more tasks for now.
var ErrFull = errors.New("the queue takes no more tasks for now")

// Submit hands the array in, in parts that fit the site's limits, and returns how many tasks
// were taken. It notes each part in the folder, which must exist, so those before an error
// are not lost.
func (a *Array) Submit(ctx context.Context) (taken int, err error) {
	if a.MaxRunning > 0 && slices.ContainsFunc(a.Options, isDependency) {
		return 0, errors.New("sbatch's --dependency does not go with --max-running, which sets its own")
	}
	if err := durable.WriteBytes(filepath.Join(a.Dir, scriptFile), []byte(a.script())); err != nil {
		return 0, err
	}
	list, before := jobList{Format: jobsFormat}, numbers(a.After)
	for most := maxArraySize(ctx); taken < a.Tasks; {
		part, err := a.submitPart(ctx, Job{First: taken, Tasks: min(most, a.Tasks-taken)}, before)
		if errors.Is(err, ErrFull) && part.Tasks > 1 {
			most = part.Tasks / 2
			continue
		} else if err != nil {
			return taken, err
		}
		taken, list.Jobs, before = taken+part.Tasks, append(list.Jobs, part), numbers([]Job{part})
		text, _ := json.Marshal(list) // it holds only text and integers
		if err := durable.WriteBytes(filepath.Join(a.Dir, jobsFile), text); err != nil {
			return taken, fmt.Errorf("job %d is submitted, but cannot be noted: %w", part.ID, err)
		}
	}
	return taken, nil
}

// SbatchGrace is how long sbatch is waited for once ctx has ended. To stop it leaves it open
// whether the job exists.
const SbatchGrace = 3 * time.Second

func (a *Array) submitPart(ctx context.Context, part Job, before []string) (Job, error) {
	if ctx.Err() != nil {
		return part, context.Cause(ctx)
	}
	const doubt = "squeue shows whether it has taken the tasks; cancel them before you submit again"
	patient, giveUp := context.WithCancelCause(context.WithoutCancel(ctx))
	defer giveUp(nil)
	defer context.AfterFunc(ctx, func() { time.AfterFunc(SbatchGrace, func() { giveUp(context.Cause(ctx)) }) })()
	reply, err := call(patient, a.overruled(), "sbatch", a.arguments(part, before)...)
	switch {
	case err != nil && patient.Err() != nil:
		return part, fmt.Errorf("%w: %s", err, doubt)
	case err != nil && isFull(err.Error()):
		return part, fmt.Errorf("%w: %w", ErrFull, err)
	case err != nil:
		return part, err
	}
	found := regexp.MustCompile(`(?m)^(\d{1,18})(?:;(\S+))?$`).FindStringSubmatch(reply)
	if found == nil {
		return part, fmt.Errorf("sbatch gave no job number, but %q: %s", reply, doubt)
	}
	part.ID, _ = strconv.ParseInt(found[1], 10, 64) // it has few digits
	part.Cluster = found[2]
	return part, nil
}

// isFull tells sbatch's complaints about the number of jobs. Its general one about a site's
// policy follows the name of the limit, if it gives that.
func isFull(complaint string) bool {
	if limit := regexp.MustCompile(`\b(QOS|Assoc)[A-Z]\w+`).FindString(complaint); limit != "" {
		return strings.Contains(limit, "Submit")
	}
	return regexp.MustCompile(`MaxSubmit|submit limit|temporarily unable to accept job`).MatchString(complaint)
}

// Owns reports whether a file is the script of a submission, or one of its logs.
func Owns(path string) bool {
	folder := filepath.Dir(path)
	_, err := os.Stat(filepath.Join(folder, scriptFile))
	return err == nil && filepath.Base(filepath.Dir(folder)) == "slurm" && (filepath.Base(path) == scriptFile || filepath.Ext(path) == ".log")
}

// JobsIn returns those that were submitted from an array's folder.
func JobsIn(dir string) ([]Job, error) {
	path := filepath.Join(dir, jobsFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var list jobList
	if err := json.Unmarshal(text, &list); list.Format > jobsFormat {
		return nil, fmt.Errorf("%q has format %d, and this psat reads up to %d: use a newer one", path, list.Format, jobsFormat)
	} else if err != nil || list.Format < 1 {
		return nil, fmt.Errorf("%q is not a list of jobs: %w", path, cmp.Or(err, errors.New("it has no format")))
	}
	return list.Jobs, nil
}

// maxArraySize returns the most tasks that the site takes in one array.
func maxArraySize(ctx context.Context) int {
	config, _ := call(ctx, nil, "scontrol", "show", "config") // without it, sbatch will say what is wrong
	most := 0
	for _, found := range regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)`).FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(found[1]); err == nil && n > 0 && (most == 0 || n < most) {
			most = n
		}
	}
	return cmp.Or(most, defaultArraySize)
}
