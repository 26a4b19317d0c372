package bench

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// disturbed stands in Experiment.Rerun for the runs that the report warns of.
const disturbed = "disturbed"

func checkRerun(kinds []string) error {
	var known []string
	for _, o := range outcomes {
		known = append(known, string(o))
	}
	known = append(known, disturbed)
	for _, kind := range kinds {
		if !slices.Contains(known, kind) {
			return fmt.Errorf("cannot run %q again: choose from %s", kind, strings.Join(known, ", "))
		}
	}
	return nil
}

// toRerun returns, for each run that is to be made again, when those of its records
// started that the new one is to replace.
func (e *Experiment) toRerun(records []*record) map[runKey][]time.Time {
	replaced := map[runKey][]time.Time{}
	for _, run := range latestRuns(records) {
		if slices.Contains(e.Rerun, string(run.Outcome)) || slices.Contains(e.Rerun, disturbed) && run.wasDisturbed() {
			replaced[run.key()] = append(replaced[run.key()], run.Started)
		}
	}
	return replaced
}

// withoutReplaced drops the records that a later one has replaced. They stay in their files.
func withoutReplaced(records []*record) []*record {
	replaced := map[runKey][]time.Time{}
	for _, r := range records {
		if r.Replaces != nil {
			replaced[r.key()] = append(replaced[r.key()], r.Replaces...)
		}
	}
	return slices.DeleteFunc(records, func(r *record) bool { return slices.ContainsFunc(replaced[r.key()], r.Started.Equal) })
}
