package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster"
	"github.com/psat/psat/internal/cluster/slurm"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/portfolio"
)

var clusterStatusCommand = &command{
	name:        "psat cluster status",
	summary:     "count the cubes and tasks of such a job",
	usage:       "psat cluster status JOB",
	description: "The exit code is 0 if the job is finished, 3 if not, and 1 for an error.",
	newOptions:  func() commandOptions { return new(clusterStatusOptions) },
}

type clusterStatusOptions struct {
	folderArgument
	timeout time.Duration
}

func (o *clusterStatusOptions) table() []option { return []option{timeOption(&o.timeout)} }

var clusterResultCommand = &command{
	name:    "psat cluster result",
	summary: "print its answer, and join its proof",
	usage:   "psat cluster result [options] JOB",
	description: `A model is checked against the formula. "Unsatisfiable" is said only when the
refuted cubes are proved to cover everything.

The exit code is 10 for satisfiable, 20 for unsatisfiable, 0 while cubes are open
and 1 for an error.`,
	newOptions: func() commandOptions { return new(clusterResultOptions) },
}

type clusterResultOptions struct {
	folderArgument
	limits
	clusterAnswer
}

func (o *clusterResultOptions) table() []option {
	return append([]option{
		{name: "proof", value: "FILE", help: "write the proof here, not to the file that psat cluster solve named", set: path(&o.proof)},
		timeOption(&o.timeout), memoryOption(&o.memory),
	}, o.clusterAnswer.table()...)
}

func (o *clusterResultOptions) run(p *process) (exitCode int, err error) {
	j := o.newJob(p, o.limits, "")
	work, err := j.openCluster(o.folder)
	if err != nil {
		return exitError, err
	} else if o.proof != "" && work.ProofFile() == "" {
		return exitError, errors.New("the job was started without --proof")
	}
	return o.conclude(j, work, false)
}

// clusterAnswer is how psat cluster solve and psat cluster result give a job's answer.
type clusterAnswer struct {
	proof                            string
	quiet, noModel, force, textProof bool
}

// table lacks --proof, for which each command has its own help.
func (o *clusterAnswer) table() []option {
	return []option{quietOption(&o.quiet), noModelOption(&o.noModel), forceOption(&o.force), noBinaryOption(&o.textProof)}
}

func (o *clusterAnswer) newJob(p *process, l limits, input string) *job {
	p.outputs.Force = o.force
	return p.newSolvingJob(l, 0, reportOptions{reportStyle: reportStyle{quiet: o.quiet, noModel: o.noModel}, input: input})
}

var clusterProof = output.Kind{Role: "proof"}

func (j *job) openCluster(folder string) (*cluster.Job, error) {
	work, err := cluster.Open(folder)
	if err == nil {
		work.Budget = j.budget
	}
	return work, err
}

func describeCubes(p cluster.Progress) string {
	return fmt.Sprintf("%d cubes refuted in %.0f s, %d split, %d open of which %d are taken; %.2f%% of the assignments are covered",
		p.Refuted, p.Seconds, p.Split, p.Open, p.Claimed, math.Floor(1e4*max(p.Covered, 0))/100)
}

func (r *report) cubes(p cluster.Progress) {
	r.update(func() { r.progress(func() string { return describeCubes(p) }) })
}

func (o *clusterStatusOptions) run(proc *process) (exitCode int, err error) {
	j := proc.newSolvingJob(limits{timeout: o.timeout}, 0, reportOptions{})
	work, err := cluster.Open(o.folder)
	if err != nil {
		return exitError, err
	}
	tasks, errQueue := work.Queued(j.ctx)
	p, err := work.Progress()
	if err != nil {
		return exitError, err
	}
	if p.Finished() {
		return 0, j.printText(describeCubes(p) + "\nthe job is finished: psat cluster result prints its answer\n")
	}
	if errQueue != nil {
		j.report.warn(errQueue.Error())
	}
	return exitUnfinished, j.printText(describeCubes(p) + "\n" + describeTasks(work, tasks, errQueue == nil))
}

// describeTasks is told whether Slurm has said which are in its queue.
func describeTasks(work *cluster.Job, queued []slurm.Task, known bool) (lines string) {
	const goOn = ": the same psat cluster solve command goes on from here\n"
	waiting := 0
	for _, t := range queued {
		if t.Waiting {
			waiting++
		}
	}
	if len(queued) > 0 {
		lines = fmt.Sprintf("%d tasks are running, %d waiting\n", len(queued)-waiting, waiting)
	}
	switch local := work.RunningLocally(); {
	case local > 0:
		return lines + fmt.Sprintf("%d local tasks are running\n", local)
	case len(queued) > 0 || !known:
		return lines
	case work.Submitted():
		return "no task is in Slurm's queue" + goOn
	}
	return "no task is running" + goOn
}

// conclude prints the answer only after its proof's file is whole. A local run that is stopped has none, which is no error.
func (o *clusterAnswer) conclude(j *job, work *cluster.Job, local bool) (exitCode int, err error) {
	result := noAnswer(errors.New("cubes are still open"))
	result.Status, result.Model, err = work.Result(j.ctx)
	if path := cmp.Or(o.proof, work.ProofFile()); path != "" && result.Status == cnf.Unsatisfiable {
		err = j.joinProof(work, path, proof.Encoding(o.textProof))
	}
	if j.watch.Stopped(err) && local {
		result = noAnswer(err)
	} else if err != nil {
		return exitError, err
	}
	return j.printCluster(result)
}

func (j *job) joinProof(work *cluster.Job, path string, e proof.Encoding) error {
	file, err := j.outputs.Create(clusterProof, path)
	if err != nil {
		return err
	}
	// Only a failed write ends it early, so that a regular file is finished.
	err = file.Fill(func(w io.Writer) error {
		return work.WriteProof(context.WithoutCancel(j.ctx), w, e)
	})
	if err == nil {
		j.report.say(fmt.Sprintf("the proof is in %s, as %s", naming.Printable(path), proof.Format{Encoding: e}))
	}
	return err
}

func (j *job) printCluster(result portfolio.Result) (exitCode int, err error) {
	return int(result.Status), j.report.finish(func() error {
		if result.Status == cnf.Unknown {
			j.report.comment(fmt.Sprintf("no answer: %v", result.Reason))
		}
		j.report.printAnswer(result)
		return nil
	})
}
