package command

import (
	"cmp"
	"encoding/json"
	"sync"
	"time"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/meter"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/portfolio"
)

const (
	// progressFormat is the version of the objects of --progress-json. Adding a field does not change it.
	progressFormat = 1
	// streamInterval is half of what is promised, so that a busy machine keeps the promise too.
	streamInterval = 500 * time.Millisecond
	// At the end of the run, a reader that has taken nothing for streamStall is given up.
	streamStall = time.Second
)

// stage is what a run is doing.
type stage string

const (
	stageReading   stage = "reading"
	stageSearching stage = "searching"
	stageChecking  stage = "checking"
	stageWriting   stage = "writing"
	stageDone      stage = "done"
)

// jsonProgress must not have the seconds second: package output knows a submission to Slurm by that.
type jsonProgress struct {
	Format  int     `json:"format"`
	Stage   stage   `json:"stage"`
	Status  string  `json:"status,omitempty"`
	Reason  string  `json:"reason,omitempty"`
	Seconds float64 `json:"seconds"`
	totals
	pace
	MemoryBytes int64 `json:"memory_bytes"`
	cost
}

// progressStream writes the lines of --progress-json on a goroutine of its own, so that the
// run never waits for their reader. While that is slow, lines are left out. A nil stream does nothing.
type progressStream struct {
	*process
	log   *output.Log
	write func(line []byte) error
	meter *meter.Meter
	// ending asks for the last line, and ended says that no more will be written.
	ending, ended chan struct{}

	mu             sync.Mutex
	stage          stage
	status, reason string
	formula        *cnf.Formula
	// now is the latest that the workers have told, and last what the line before had.
	now, last totals
	// writingSince is zero between the writes.
	writingSince time.Time
}

// streamProgress starts a stream, or for no path returns nil.
func (j *job) streamProgress(path string, m *meter.Meter) (*progressStream, error) {
	if path == "" {
		return nil, nil
	}
	log, err := j.outputs.CreateLog(output.Kind{Role: "progress"}, path)
	if err != nil {
		return nil, err
	}
	s := &progressStream{
		process: j.process, log: log, write: log.WriteLine, meter: m,
		ending: make(chan struct{}), ended: make(chan struct{}), stage: stageReading,
	}
	if log.Stdout {
		s.write = j.report.interject
	}
	go s.run(s.nextLine())
	return s, nil
}

func (s *progressStream) update(change func()) {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stage != stageDone { // an abandoned search may still report
		change()
	}
}

func (s *progressStream) enter(next stage) { s.update(func() { s.stage = next }) }

func (s *progressStream) loaded(f *cnf.Formula) {
	s.update(func() {
		s.stage, s.formula = stageSearching, f
		s.now = sumUp(f, nil)
		s.last = s.now
	})
}

func (s *progressStream) searching(workers []portfolio.Worker) {
	s.update(func() { s.now = sumUp(s.formula, workers) })
}

func (s *progressStream) nextLine() jsonProgress {
	s.mu.Lock()
	defer s.mu.Unlock()
	used := machine.Used()
	line := jsonProgress{
		Format: progressFormat, Stage: s.stage, Status: s.status, Reason: s.reason, Seconds: time.Since(s.started).Seconds(),
		totals: s.now, pace: s.now.since(s.last), MemoryBytes: used.Memory, cost: costOf(used, nil),
	}
	if s.stage == stageDone {
		line.cost = costOf(used, s.meter)
	}
	s.last = s.now
	return line
}

func (s *progressStream) run(line jsonProgress) {
	defer close(s.ended)
	ticker := time.NewTicker(streamInterval)
	defer ticker.Stop()
	for ; ; line = s.nextLine() {
		if err := s.send(line); err != nil {
			s.giveUp(naming.Message(err))
			return
		}
		if line.Stage == stageDone {
			return
		}
		select {
		case <-ticker.C:
		case <-s.ending:
		}
	}
}

func (s *progressStream) send(line jsonProgress) error {
	object, err := json.Marshal(line)
	if err != nil {
		return err
	}
	s.setWritingSince(time.Now())
	defer s.setWritingSince(time.Time{})
	return s.write(append(object, '\n'))
}

func (s *progressStream) setWritingSince(moment time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.writingSince = moment
}

func (s *progressStream) isStalled() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.writingSince.IsZero() && time.Since(s.writingSince) > streamStall
}

// giveUp warns, unless the warning would meet the same fate as the lines.
func (s *progressStream) giveUp(why string) {
	if !s.log.Stderr {
		s.complain("warning", why)
	}
}

// end writes the last line, with the run's result or its failure.
func (s *progressStream) end(result portfolio.Result, failure error) {
	if s == nil {
		return
	}
	s.update(func() {
		s.stage, s.status = stageDone, result.Status.String()
		if failure != nil {
			s.status = "ERROR"
		}
		if why := cmp.Or(failure, result.Reason); why != nil {
			s.reason = why.Error()
		}
		if result.Workers != nil {
			s.now = sumUp(s.formula, result.Workers)
		}
	})
	close(s.ending)
	defer s.watch.Hold()()
	for {
		select {
		case <-s.ended:
			return
		case <-time.After(streamStall / 10):
		}
		if s.isStalled() {
			s.giveUp("cannot write the progress: its reader takes nothing")
			return
		}
	}
}
