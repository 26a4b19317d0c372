package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"unicode"

	"github.com/psat/psat/internal/sys/durable"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/unpack"
)

// refusal returns why an output must not go to the path, or nil.
func (s *Set) refusal(path string, mayReplaceFormula bool) error {
	if path == "-" {
		return errors.New("it needs a file or a named pipe, not standard output")
	}
	refuse := func(what string) error {
		return fmt.Errorf("%s %s: refusing to overwrite it", naming.Printable(path), what)
	}
	info, err := os.Stat(path)
	exists, target := err == nil && info.Mode().IsRegular(), durable.Resolve(path)
	for _, other := range s.taken {
		if exists && isSame(info, other) || err != nil && other != "" && durable.Resolve(other) == target {
			return refuse("is also another of this run's files")
		}
	}
	if what := s.storedKind(target, exists); what != "" {
		return refuse("is " + what)
	}
	if !mayReplaceFormula && (naming.IsFormula(path) || exists && (naming.IsProblem(target) && info.Size() > 0 || hasHeader(path))) {
		return refuse("looks like a formula")
	}
	return nil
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

// hasHeader reports whether the file's first word outside comments is DIMACS's "p".
func hasHeader(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	stream, err := unpack.Open(struct{ io.Reader }{file}, nil) // as a mere reader, it is not decoded ahead
	if err != nil {
		return false
	}
	defer stream.Close()
	const enough = 16 << 20
	text := bufio.NewReader(io.LimitReader(unpack.UTF8(stream), enough))
	for inComment := false; ; {
		c, err := text.ReadByte()
		switch letter := unicode.ToLower(rune(c)); {
		case err != nil:
			return false
		case c == '\n' || c == '\r':
			inComment = false
		case inComment || unicode.IsSpace(letter):
		case letter == 'c':
			inComment = true
		default:
			next, err := text.ReadByte()
			return letter == 'p' && (err != nil || unicode.IsSpace(rune(next)))
		}
	}
}
