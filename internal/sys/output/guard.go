package output

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/psat/psat/internal/sys/durable"
	"github.com/psat/psat/internal/sys/naming"
)

// refusal returns why an output must not go to the path, or nil.
func (s *Set) refusal(kind Kind, path string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if path == "-" {
		return errors.New("it needs a file or a named pipe, not standard output")
	}
	info, err := os.Stat(path)
	exists, target := err == nil && info.Mode().IsRegular(), durable.Resolve(path)
	for _, other := range s.taken {
		if exists && isSame(info, other) || err != nil && other != "" && durable.Resolve(other) == target {
			return Refuse(path, "is also another of this run's files")
		}
	}
	if what := s.storedKind(target, exists); what != "" {
		return Refuse(path, "is "+what)
	}
	if kind.Formula || s.Force {
		return nil
	}
	if naming.IsFormula(path) || exists && (naming.IsProblem(target) && info.Size() > 0 || holdsFormula(path, kind)) {
		return Refuse(path, "looks like a formula")
	}
	return nil
}

// Refuse returns the error for a path that must not be written, with a reason such as "is a checkpoint".
func Refuse(path, reason string) error {
	return fmt.Errorf("%s %s: refusing to overwrite it", naming.Printable(path), reason)
}

// isSame takes an empty name for standard input.
func isSame(info os.FileInfo, name string) bool {
	other, err := os.Stdin.Stat()
	if name != "" {
		other, err = os.Stat(name)
	}
	return err == nil && os.SameFile(other, info)
}

// signatures are how psat's stored files start, in any format's version.
var signatures = []struct{ pattern, kind string }{
	{`^psat checkpoint \d`, "a checkpoint (--checkpoint resumes from one)"},
	{`^\W*format":\s*\d+,\s*"sha256"`, "part of a cluster job"},
	{`^\W*format":\s*\d+,\s*"started"`, "a file of benchmark records"},
	{`^\W*format":\s*\d+,\s*"(seconds|jobs)"`, "part of a submission to Slurm"},
}

// storedKind names the kind of psat's stored file that has this path, or is to have it.
func (s *Set) storedKind(path string, exists bool) string {
	var head []byte
	if file, err := openIf(exists, path); err == nil {
		head, _ = io.ReadAll(io.LimitReader(file, 256)) // what cannot be read has no signature
		file.Close()
	}
	for i := 0; i < len(signatures) && len(head) > 0; i++ {
		if regexp.MustCompile(signatures[i].pattern).Match(head) {
			return signatures[i].kind
		}
	}
	return s.reservedFor(path, exists)
}

func (s *Set) reservedFor(path string, exists bool) string {
	if s.Reserved != nil {
		return s.Reserved(path, exists)
	}
	return ""
}

func openIf(exists bool, path string) (*os.File, error) {
	if !exists {
		return nil, os.ErrNotExist
	}
	return os.Open(path)
}
