package bench

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/psat/psat/internal/cluster/slurm"
)

// Status counts the runs of an experiment that Submit has handed in.
type Status struct {
	// Recorded includes those that were made without Slurm.
	Recorded, Running, Waiting int
	// Missing runs have ended without a record. Submit hands them in again.
	Missing int
	// Log is the file of one of those, if it has left any.
	Log string
}

// StatusOf reads an experiment's folder, and asks Slurm after the runs that it lacks.
func StatusOf(ctx context.Context, dir string) (Status, error) {
	if _, err := os.Stat(dir); err != nil {
		return Status{}, err
	}
	state, err := readFolderState(ctx, dir)
	if err != nil {
		return Status{}, err
	}
	var status Status
	for key := range state.latest {
		if _, open := state.open[key]; !open {
			status.Recorded++
		}
	}
	for key, log := range state.open {
		switch waiting, queued := state.queued[key]; {
		case waiting:
			status.Waiting++
		case queued:
			status.Running++
		default:
			status.Missing++
			if status.Log == "" || log < status.Log {
				if _, err := os.Stat(log); err == nil {
					status.Log = log
				}
			}
		}
	}
	return status, nil
}

// folderState is what has become of the runs that were submitted from a folder.
type folderState struct {
	records []*record
	latest  map[runKey]*record
	open    map[runKey]string // those without a record, and their latest log
	queued  map[runKey]bool   // those of them in the queue, and whether they wait
	tasks   []slurm.Task      // in the queue
}

// readFolderState reads the records again after the queue, so that no task ends unseen between the two.
func readFolderState(ctx context.Context, dir string) (*folderState, error) {
	folders, _, err := slurm.Folders(dir)
	if err != nil {
		return nil, err
	}
	state := &folderState{open: map[runKey]string{}, queued: map[runKey]bool{}}
	if err := state.readRecords(dir); err != nil {
		return nil, err
	}
	batches := map[string]*batch{}
	for _, folder := range folders {
		b, err := readBatch(folder)
		if errors.Is(err, fs.ErrNotExist) { // its submission was killed
			continue
		} else if err != nil {
			return nil, err
		}
		batches[folder] = b
		if len(state.lacking(b)) > 0 {
			if err := state.askAfter(ctx, folder, b); err != nil {
				return nil, err
			}
		}
	}
	if len(batches) > 0 {
		err = state.readRecords(dir)
	}
	for _, folder := range folders {
		if b := batches[folder]; b != nil {
			for _, index := range state.lacking(b) {
				state.open[b.key(index)] = filepath.Join(folder, fmt.Sprint(index, ".log"))
			}
		}
	}
	return state, err
}

func (s *folderState) readRecords(dir string) (err error) {
	if s.records, err = readRecords(dir); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	s.latest = map[runKey]*record{}
	for _, r := range s.records {
		s.latest[r.key()] = r
	}
	return err
}

// lacking returns the indices of the batch's runs that have no record under its limits.
func (s *folderState) lacking(b *batch) (indices []int) {
	for index := range b.Runs {
		if r := s.latest[b.key(index)]; r == nil || !r.covers(limits{Seconds: b.Seconds, Bytes: max(b.Bytes, 1)}) || s.has(b.key(index), b.Replaces[index]) {
			indices = append(indices, index)
		}
	}
	return indices
}

// has reports whether a record of the run with one of these starts has not been replaced.
func (s *folderState) has(key runKey, starts []time.Time) bool {
	return starts != nil && slices.ContainsFunc(s.records, func(r *record) bool { return slices.ContainsFunc(starts, r.Started.Equal) && r.key() == key })
}

func (s *folderState) askAfter(ctx context.Context, folder string, b *batch) error {
	jobs, err := slurm.JobsIn(folder)
	if err != nil {
		return err
	}
	tasks, err := slurm.Queued(ctx, jobs)
	s.tasks = append(s.tasks, tasks...)
	for _, t := range tasks {
		if t.Index >= 0 && t.Index < len(b.Runs) {
			s.queued[b.key(t.Index)] = t.Waiting
		}
	}
	return err
}
