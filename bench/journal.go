package bench

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/supervise"
	"github.com/psat/psat/internal/sys/unpack"
)

// journal is the file that records are appended to. Each goes out in one write
// and is synced, so a kill can only leave a torn last line.
type journal struct{ file *os.File }

func openJournal(dir string) (*journal, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(dir, "records.jsonl"), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	j := &journal{file}
	locked, err := supervise.Lock(file)
	if err == nil && !locked {
		err = fmt.Errorf("another psat bench is running in %s", naming.Printable(dir))
	} else if err == nil {
		err = j.repairTail()
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return j, nil
}

// repairTail makes the file end with a whole line.
func (j *journal) repairTail() error {
	text, err := io.ReadAll(j.file)
	if err != nil {
		return err
	}
	decoded, err := io.ReadAll(unpack.UTF8(bytes.NewReader(text)))
	if err != nil || !bytes.HasSuffix(text, decoded) {
		return fmt.Errorf("%s is not in UTF-8: rename it to another *.jsonl, where it is still read", naming.Printable(j.file.Name()))
	}
	switch tail := decoded[bytes.LastIndexByte(decoded, '\n')+1:]; {
	case len(tail) == 0:
		return nil
	case isTorn(tail):
		return j.file.Truncate(int64(len(text) - len(tail)))
	default:
		_, err := j.file.WriteString("\n")
		return err
	}
}

func (j *journal) append(r *record) error {
	line, err := json.Marshal(r)
	end, errSeek := j.file.Seek(0, io.SeekEnd)
	if err := cmp.Or(err, errSeek); err != nil {
		return err
	}
	_, err = j.file.Write(append(line, '\n'))
	if err = cmp.Or(err, j.file.Sync()); err != nil {
		_ = j.file.Truncate(end) // so that no later record follows half of this one
		return fmt.Errorf("cannot record a run: %w", err)
	}
	return nil
}

func (j *journal) close() error { return j.file.Close() }
