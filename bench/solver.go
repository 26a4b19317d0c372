package bench

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"debug/buildinfo"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/naming"
)

// solver is a contender that has been found and is ready to run.
type solver struct {
	identity
	limits limits
	path   string
	words  []string // the command, with every placeholder that it needs
	isPsat bool
	files  []fileStamp // those in its hash
}

// seedOptions are by the start of a program's name.
var seedOptions = []struct{ program, option string }{
	{"kissat", "--seed={seed}"},
	{"cadical", "--seed={seed}"},
	{"cryptominisat", "--random={seed}"},
}

func (e *Experiment) resolveContenders() (solvers []*solver, err error) {
	for _, c := range e.Contenders {
		if c.Name == "" || len(c.Command) == 0 {
			return nil, errors.New("a contender needs a name and a command")
		}
		s, err := e.resolve(c)
		if err != nil {
			return nil, fmt.Errorf("contender %s: %w", naming.Printable(c.Name), err)
		}
		if slices.ContainsFunc(solvers, func(other *solver) bool { return other.Name == s.Name }) {
			return nil, fmt.Errorf("two contenders are named %s", naming.Printable(c.Name))
		}
		solvers = append(solvers, s)
	}
	return solvers, nil
}

func (e *Experiment) resolve(c Contender) (s *solver, err error) {
	s = &solver{words: slices.Clone(c.Command), identity: identity{
		// As JSON will give them back.
		Name: strings.ToValidUTF8(c.Name, "\ufffd"), Command: strings.ToValidUTF8(shellquote.Join(c.Command...), "\ufffd"),
		Proofs: e.Proofs, Plain: e.Plain && !e.Shuffle, Shuffled: e.Shuffle,
	}}
	if s.path, s.isPsat, err = locate(c.Command[0]); err != nil {
		return nil, err
	}
	if err := s.hashPrograms(); err != nil {
		return nil, err
	}
	if err := s.addPlaceholders(e); err != nil {
		return nil, err
	}
	cores := cmp.Or(max(c.Cores, 0), s.threads())
	if cores > machine.CPUs() && !e.remote {
		e.Notice(fmt.Sprintf("%s has %d threads on %d cores, which its times will show", naming.Printable(c.Name), cores, machine.CPUs()))
	}
	s.limits = limits{Seconds: e.Time.Seconds(), Bytes: e.Memory, Cores: min(cores, e.Cores)}
	if e.Memory == 0 && e.remote {
		s.limits.Bytes = 1 // the nodes' is not known, so a run that lacked memory stands
	} else if e.Memory == 0 {
		s.limits.Bytes = usableMemory() / int64(e.Cores) * int64(s.limits.Cores)
	}
	return s, nil
}

// usableMemory leaves some to the system and the checks. It is 0 if not known.
func usableMemory() int64 { return machine.Memory() / 10 * 9 }

// locate takes "psat" for the running program, if that is psat.
func locate(program string) (path string, isPsat bool, err error) {
	if self, err := os.Executable(); program == "psat" && err == nil && builtFromPsat(self) {
		return self, true, nil
	}
	if path, err = exec.LookPath(program); err != nil {
		return "", false, err
	}
	return path, builtFromPsat(path), nil
}

// builtFromPsat reports whether a program is psat, or another that has its whole command.
func builtFromPsat(path string) bool {
	const module = "github.com/psat/psat"
	info, err := buildinfo.ReadFile(path)
	if err != nil {
		return false
	} else if strings.HasPrefix(info.Path, module+"/cmd/") {
		return true
	}
	if !slices.ContainsFunc(append(info.Deps, &info.Main), func(m *debug.Module) bool { return m.Path == module }) {
		return false
	}
	// Even a stripped program has the names of its functions. This one is put together here,
	// so that it is not in every program that has this package.
	program, err := os.ReadFile(path)
	return err == nil && bytes.Contains(program, fmt.Appendf(nil, "%s/cmd/command.%s", module, "Main"))
}

// hashPrograms covers a solver behind a wrapper too, as in "taskset 1 kissat" or
// "sh run.sh".
func (s *solver) hashPrograms() error {
	paths := []string{s.path}
	for _, word := range s.words[1:] {
		if path, err := exec.LookPath(word); err == nil {
			paths = append(paths, path)
		} else if isScript(word) {
			paths = append(paths, word)
		}
	}
	hash := sha256.New()
	for _, path := range paths {
		stamp, err := hashFile(hash, path)
		if err != nil {
			return err
		}
		s.files = append(s.files, stamp)
	}
	s.Binary = hex.EncodeToString(hash.Sum(nil))
	return nil
}

func isScript(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	if slices.Contains([]string{".sh", ".py", ".pl", ".rb", ".js", ".jar"}, filepath.Ext(path)) {
		return true
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, 2)
	_, _ = file.Read(head) // a shorter file is no script
	return bytes.Equal(head, []byte("#!"))
}

func (s *solver) mentions(text string) bool {
	return slices.ContainsFunc(s.words[1:], func(word string) bool { return strings.Contains(word, text) })
}

func (s *solver) addPlaceholders(e *Experiment) error {
	if !s.mentions("{seed}") {
		if option := s.seedOption(); option != "" {
			s.words = slices.Insert(s.words, 1, option)
		} else if e.Seeds > 1 && !e.Shuffle {
			e.Notice(fmt.Sprintf("%s is only run again for each seed: put {seed} in its command", naming.Printable(s.Name)))
		}
	}
	if s.isPsat {
		s.words = slices.Insert(s.words, 1, "--json")
	}
	if !s.mentions("{file}") {
		s.words = append(s.words, "{file}")
	}
	if named := s.mentions("{proof}"); named && !e.Proofs {
		return errors.New("its command has {proof}, but proofs are not asked for")
	} else if !named && e.Proofs {
		s.words = append(s.words, "{proof}")
	}
	return nil
}

// seedOption is empty for an unknown solver, and for a command with its own seed.
func (s *solver) seedOption() string {
	if s.mentions("--seed") || s.mentions("--random=") {
		return ""
	} else if s.isPsat {
		return "--seed={seed}"
	}
	for _, known := range seedOptions {
		if strings.HasPrefix(filepath.Base(s.path), known.program) {
			return known.option
		}
	}
	return ""
}

// threads reads the usual options for their number.
func (s *solver) threads() int {
	line := " " + strings.Join(s.words[1:], " ")
	if found := regexp.MustCompile(` (?:-j|--jobs|--?threads|--?nthreads)[= ]?([0-9]{1,6})\b`).FindAllStringSubmatch(line, -1); found != nil {
		n, _ := strconv.Atoi(found[len(found)-1][1])
		return max(n, 1)
	}
	if s.isPsat {
		return cmp.Or(strings.Count(line, " --worker"), machine.CPUs())
	}
	return 1
}

func (s *solver) command(file string, seed int, proof string) []string {
	fill := strings.NewReplacer("{file}", file, "{seed}", strconv.Itoa(seed), "{proof}", proof)
	words := slices.Clone(s.words)
	for i := 1; i < len(words); i++ {
		words[i] = fill.Replace(words[i])
	}
	return words
}

// environment lacks psat's variables, which would change a run without a trace.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "PSAT_") })
}
