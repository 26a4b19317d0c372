package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Task is one that is still in the queue.
type Task struct {
	Job
	// Index is its place in the whole Array.
	Index   int
	Waiting bool
}

// Name is what Self returns in that task.
func (t Task) Name() string { return fmt.Sprintf("%d_%d", t.ID, t.Index-t.First) }

// Self returns the name of the task that this process belongs to, or "".
func Self() string {
	if job := os.Getenv("SLURM_ARRAY_JOB_ID"); job != "" {
		return job + "_" + os.Getenv("SLURM_ARRAY_TASK_ID")
	}
	return ""
}

// Queued returns the jobs' tasks that wait or run.
func Queued(ctx context.Context, jobs []Job) (tasks []Task, err error) {
	for cluster, some := range byCluster(jobs) {
		args := append(clusterOption(cluster), "--noheader", "--all", "--array", "--format=%F %K %T", "--jobs="+strings.Join(numbers(some), ","))
		reply, err := call(ctx, nil, "squeue", args...)
		if err != nil && !isForgotten(err) {
			return nil, err
		}
		for line := range strings.Lines(reply) {
			var id int64
			var index int
			var state string
			if _, err := fmt.Sscan(line, &id, &index, &state); err != nil || slices.Contains(endStates, state) {
				continue
			}
			if i := slices.IndexFunc(some, func(j Job) bool { return j.ID == id && index < j.Tasks }); i >= 0 {
				tasks = append(tasks, Task{some[i], some[i].First + index, state != "RUNNING" && state != "COMPLETING"})
			}
		}
	}
	return tasks, nil
}

var endStates = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}

// isForgotten tells Slurm's complaint about a job that ended a while ago.
func isForgotten(err error) bool { return strings.Contains(err.Error(), "Invalid job id") }

// Cancel ends the jobs' tasks that are still in the queue, but for this process's own.
func Cancel(ctx context.Context, jobs []Job) error {
	for cluster, some := range byCluster(jobs) {
		tasks, err := Queued(ctx, some)
		if err != nil {
			return err
		}
		var names []string
		for _, t := range tasks {
			if t.Name() != Self() {
				names = append(names, t.Name())
			}
		}
		for part := range slices.Chunk(names, 1000) {
			if _, err := call(ctx, nil, "scancel", slices.Concat(clusterOption(cluster), []string{"--quiet"}, part)...); err != nil && !isForgotten(err) {
				return err
			}
		}
	}
	return nil
}

// JobsOf returns the jobs that have these tasks, each once.
func JobsOf(tasks []Task) (jobs []Job) {
	for _, t := range tasks {
		if !slices.Contains(jobs, t.Job) {
			jobs = append(jobs, t.Job)
		}
	}
	return jobs
}

func byCluster(jobs []Job) map[string][]Job {
	groups := map[string][]Job{}
	for _, j := range jobs {
		groups[j.Cluster] = append(groups[j.Cluster], j)
	}
	return groups
}

func clusterOption(cluster string) []string {
	if cluster == "" {
		return nil
	}
	return []string{"--clusters=" + cluster}
}

func numbers(jobs []Job) (ids []string) {
	for _, j := range jobs {
		ids = append(ids, strconv.FormatInt(j.ID, 10))
	}
	return ids
}

// Folders returns those of the arrays that were submitted for the experiment or job
// in root, and the first that is free.
func Folders(root string) (used []string, next string, err error) {
	parent := filepath.Join(root, "slurm")
	entries, err := os.ReadDir(parent)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, "", err
	}
	last := 0
	for _, entry := range entries {
		if n, err := strconv.Atoi(entry.Name()); err == nil && entry.IsDir() {
			used, last = append(used, filepath.Join(parent, entry.Name())), max(last, n)
		}
	}
	return used, filepath.Join(parent, fmt.Sprintf("%03d", last+1)), nil
}

// Reserve makes a folder from Folders, and fails if another submission has taken it.
func Reserve(dir string) error {
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return err
	}
	return os.Mkdir(dir, 0o777)
}
