//go:build unix

package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// pretend puts scripts in the place of Slurm's commands.
func pretend(t *testing.T, scripts map[string]string) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	for name, script := range scripts {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script), 0o755); err != nil {
			t.Fatal(err)
		}
	}
}

func TestPathsStayTextInTheScript(t *testing.T) {
	for _, name := range []string{"a b", "it's", `"$(touch owned)"`, "`touch owned`;", "a\nb", `\%j*`, "\xff~"} {
		root := t.TempDir()
		a := Array{Name: "n", Tasks: 1, Dir: filepath.Join(root, name), Options: []string{"--comment=\ntouch owned"}, Command: []string{"/bin/sh", "-c", `printf '%s|' "$@"`, "sh", name}}
		pretend(t, map[string]string{"touch": ": >owned"})
		cmd := exec.CommandContext(t.Context(), "/bin/sh", "-c", strings.Replace(a.Describe(t.Context()), "\nexec '", "\n'", 1), "script", "40")
		cmd.Dir, cmd.Env = root, append(os.Environ(), "SLURM_ARRAY_TASK_ID=2")
		if os.Mkdir(a.Dir, 0o777) != nil || cmd.Run() != nil {
			t.Fatalf("the script fails for %q", name)
		}
		log, _ := os.ReadFile(filepath.Join(a.Dir, "42.log"))
		if entries, _ := os.ReadDir(root); string(log) != name+"|42|" || len(entries) != 1 {
			t.Errorf("for %q, the log is %q, beside %v", name, log, entries)
		}
	}
}

func TestAnArrayIsCutToSizeAndNotedPartByPart(t *testing.T) {
	pretend(t, map[string]string{
		"scontrol": `echo "MaxArraySize = 1001"; echo "SchedulerParameters = defer,max_array_tasks=4"`,
		"sbatch":   `[ "$5" = 8 ] && { echo "job limit reached" >&2; exit 1; }; echo "a greeting"; echo "1$5;east"`,
	})
	a := Array{Name: "n", Tasks: 10, Dir: t.TempDir()}
	_, err := a.Submit(t.Context())
	if jobs, _ := JobsIn(a.Dir); err == nil || !strings.Contains(err.Error(), "job limit reached") || !slices.Equal(jobs, []Job{{10, "east", 0, 4}, {14, "east", 4, 4}}) {
		t.Errorf("got %v, %v", jobs, err)
	}
}

func TestTheQueueIsReadForFormat1(t *testing.T) {
	jobs, err := JobsIn("testdata/format1")
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("SQUEUE_STATES", "RUNNING")
	pretend(t, map[string]string{"squeue": `[ -z "$SQUEUE_STATES" ] && printf 'CLUSTER: east\n14 1 PENDING\n10 3 RUNNING\n10 2 CANCELLED\n99 0 RUNNING\n'`})
	if tasks, err := Queued(t.Context(), jobs); err != nil || !slices.Equal(tasks, []Task{{jobs[1], 5, true}, {jobs[0], 3, false}}) || tasks[0].Name() != "14_1" {
		t.Errorf("got %v, %v", tasks, err)
	}
	// A controller that is down must not look like an empty queue.
	for complaint, fails := range map[string]bool{"Invalid job id specified": false, "Unable to contact slurm controller": true} {
		pretend(t, map[string]string{"squeue": "echo " + complaint + " >&2; exit 1"})
		if tasks, err := Queued(t.Context(), jobs); len(tasks) > 0 || (err != nil) != fails {
			t.Errorf("%s: got %v, %v", complaint, tasks, err)
		}
	}
}
