//go:build unix

package supervise

import (
	"fmt"
	"io"
	"os/exec"
	"slices"
	"syscall"
)

// guardScript leads a run's process group. It reads the IDs of further groups
// until its input ends, which happens however the supervisor dies, and then
// kills them and its own.
const guardScript = `trap '' TERM INT HUP; echo
while read -r group; do set -- "$@" "$group"; done
for group; do kill -s KILL -- "-$group"; done
kill -s KILL 0`

// group is the process groups of one run.
type group struct {
	guard *exec.Cmd
	line  io.WriteCloser
	ids   []int
}

func newGroup() (*group, error) {
	guard := exec.Command("/bin/sh", "-c", guardScript)
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	line, err := guard.StdinPipe()
	if err != nil {
		return nil, err
	}
	ready, err := guard.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := guard.Start(); err != nil {
		return nil, err
	}
	g := &group{guard: guard, line: line, ids: []int{guard.Process.Pid}}
	if _, err := ready.Read(make([]byte, 1)); err != nil {
		g.destroy()
		return nil, fmt.Errorf("/bin/sh did not start: %w", err)
	}
	return g, nil
}

func (g *group) id() int { return g.ids[0] }

func (g *group) has(id int) bool { return slices.Contains(g.ids, id) }

// adopt takes in a process group that has split off.
func (g *group) adopt(id int) {
	if !g.has(id) {
		g.ids = append(g.ids, id)
		_, _ = fmt.Fprintln(g.line, id) // fails only if the guard has been killed
	}
}

func (g *group) signal(signal syscall.Signal) {
	for _, id := range g.ids {
		_ = syscall.Kill(-id, signal) // fails for a group that is gone
	}
}

func (g *group) destroy() {
	g.signal(syscall.SIGKILL)
	_ = g.guard.Wait() // it was killed
}
