package cluster

import (
	"context"
	"slices"

	"github.com/psat/psat/internal/cluster/slurm"
)

func (j *Job) slurmJobs() (jobs []slurm.Job, err error) {
	folders, _, err := slurm.Folders(j.dir)
	for _, folder := range folders {
		some, err := slurm.JobsIn(folder)
		if err != nil {
			return nil, err
		}
		jobs = append(jobs, some...)
	}
	return jobs, err
}

// Queued returns the job's tasks in Slurm's queue. It does not ask if none was submitted.
func (j *Job) Queued(ctx context.Context) ([]slurm.Task, error) {
	jobs, err := j.slurmJobs()
	if err != nil {
		return nil, err
	}
	return slurm.Queued(ctx, jobs)
}

// Submit frees the cubes of the tasks that have left the queue, and fills it up to
// the array's number. The command gets the folder and an index. It returns how many it
// added, and how many were there.
func (j *Job) Submit(ctx context.Context, array slurm.Array) (added, there int, err error) {
	queued, err := j.Queued(ctx)
	if err != nil {
		return 0, len(queued), err
	}
	err = j.releaseLost(func(owner string) bool {
		return !slices.ContainsFunc(queued, func(t slurm.Task) bool { return t.Name() == owner && !t.Waiting })
	})
	array.Tasks -= len(queued)
	if err != nil || array.Tasks <= 0 {
		return 0, len(queued), err
	}
	if array, err = Place(j.dir, array); err != nil {
		return 0, len(queued), err
	}
	if err := slurm.Reserve(array.Dir); err != nil {
		return 0, len(queued), err
	}
	array.After = slurm.JobsOf(queued)
	added, err = array.Submit(ctx)
	return added, len(queued), err
}

// Place completes an array for the job in a folder, whose path is absolute.
func Place(dir string, array slurm.Array) (_ slurm.Array, err error) {
	array.Name, array.Command = "psat-cluster", append(slices.Clip(array.Command), dir)
	_, array.Dir, err = slurm.Folders(dir)
	return array, err
}

// CancelOthers takes the tasks of a finished job out of the queue.
func (j *Job) CancelOthers(ctx context.Context) error {
	jobs, err := j.slurmJobs()
	if err != nil {
		return err
	}
	return slurm.Cancel(ctx, jobs)
}
