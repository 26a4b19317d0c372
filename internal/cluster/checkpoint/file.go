package checkpoint

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/klauspost/compress/zstd"

	"github.com/psat/psat/internal/sys/durable"
	"github.com/psat/psat/internal/sys/mem"
)

// The file is a line with these words and the format, the input's fingerprint, a
// zstd stream with the body, and the SHA-256 of all that.
const (
	magic  = "psat checkpoint "
	format = 1
)

// These are the reasons to refuse a file, beside a later format.
var (
	ErrForeign      = errors.New("it is not a checkpoint of psat")
	ErrDamaged      = errors.New("it is damaged")
	ErrOtherFormula = errors.New("it belongs to another formula")
)

// Save replaces the file at once, or leaves it as it was. It replaces only a checkpoint of the same input.
func (s *State) Save(path string) error {
	if err := checkOwner(path, s.Input); err != nil {
		return err
	}
	return durable.Write(path, s.write)
}

func (s *State) write(file io.Writer) error {
	hash := sha256.New()
	hashed := io.MultiWriter(file, hash)
	if _, err := fmt.Fprintf(hashed, "%s%d\n%s", magic, format, s.Input[:]); err != nil {
		return err
	}
	body, err := zstd.NewWriter(hashed, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(2))
	if err != nil {
		return err
	}
	if err := cmp.Or(s.encode(body), body.Close()); err != nil {
		return err
	}
	_, err = file.Write(hash.Sum(nil))
	return err
}

// Load reads the checkpoint of the input with that fingerprint. It charges the budget, and
// if that has no room the error is mem.ErrShort.
func Load(path string, input Fingerprint, budget *mem.Budget) (*State, error) {
	file, content, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return read(content, input, budget)
}

func open(path string) (io.Closer, *io.SectionReader, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, nil, err
	} else if !info.Mode().IsRegular() {
		return nil, nil, ErrForeign
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	size, err := file.Seek(0, io.SeekEnd) // a save may have replaced the one that was looked at
	if err != nil {
		file.Close()
		return nil, nil, err
	}
	return file, io.NewSectionReader(file, 0, size), nil
}

// read trusts no byte of the body before it has seen the checksum.
func read(file *io.SectionReader, input Fingerprint, budget *mem.Budget) (*State, error) {
	start, err := readFormat(file)
	if err != nil {
		return nil, err
	}
	end := file.Size() - sha256.Size
	if end < start+int64(len(input)) {
		return nil, fmt.Errorf("%w: it is cut short", ErrDamaged)
	}
	s, hash, sum := new(State), sha256.New(), make([]byte, sha256.Size)
	_, errHash := io.Copy(hash, io.NewSectionReader(file, 0, end))
	_, errSum := file.ReadAt(sum, end)
	_, errInput := file.ReadAt(s.Input[:], start)
	switch err := cmp.Or(errHash, errSum, errInput); {
	case err != nil:
		return nil, err
	case !bytes.Equal(sum, hash.Sum(nil)):
		return nil, fmt.Errorf("%w: its checksum does not match", ErrDamaged)
	case s.Input != input:
		return nil, ErrOtherFormula
	}
	start += int64(len(input))
	body, err := zstd.NewReader(io.NewSectionReader(file, start, end-start), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	defer body.Close()
	if err := s.decode(body, budget); errors.Is(err, mem.ErrShort) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return s, nil
}

// readFormat returns the length of the first line.
func readFormat(file *io.SectionReader) (int64, error) {
	head := make([]byte, len(magic)+8)
	n, err := file.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	line, _, whole := bytes.Cut(head[:n], []byte("\n"))
	number, ours := bytes.CutPrefix(line, []byte(magic))
	switch version, err := strconv.Atoi(string(number)); {
	case !ours:
		return 0, ErrForeign
	case !whole || err != nil || version < 1:
		return 0, fmt.Errorf("%w: its first line names no format", ErrDamaged)
	case version > format:
		return 0, fmt.Errorf("it has format %d, and this psat reads up to %d: use a newer one", version, format)
	}
	return int64(len(line)) + 1, nil
}
