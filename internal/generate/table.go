package generate

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/psat/psat/internal/sys/durable"
	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/supervise"
	"github.com/psat/psat/internal/sys/unpack"
)

const (
	tableHeader = "file\tanswer"
	// maxTableBytes is the most that psat bench reads.
	maxTableBytes = 64 << 20
)

// Table is the path of the folder's known answers, for psat bench run --expect.
func (f Folder) Table() string { return filepath.Join(f.Path, "answers.tsv") }

// tableWith returns the table's lines with rows for the instances, or nil if there is nothing to
// change. The lines that it has stay, whoever wrote them.
func (f Folder) tableWith(instances []Instance) ([]string, error) {
	known := map[string]Answer{}
	for _, in := range instances {
		if in.Answer() != Unknown {
			known[in.Name()] = in.Answer()
		}
	}
	if len(known) == 0 {
		return nil, nil
	}
	old, err := f.readTable()
	if err != nil {
		return nil, err
	}
	lines, listed := []string{old[0]}, map[string]bool{}
	for _, line := range old[1:] {
		name, given := firstCells(line)
		if answer, ours := known[name]; ours && !strings.EqualFold(given, string(answer)) {
			if err := f.refuseUnlessForced(f.Table(), fmt.Sprintf("does not say %s for %s", answer, name)); err != nil {
				return nil, err
			}
			continue
		}
		lines = append(lines, line)
		listed[name] = true
	}
	for _, in := range instances {
		if in.Answer() != Unknown && !listed[in.Name()] {
			lines = append(lines, in.Name()+"\t"+string(in.Answer()))
		}
	}
	if slices.Equal(lines, old) {
		return nil, nil
	}
	return lines, nil
}

// readTable returns the lines, of which the first is the header.
func (f Folder) readTable() ([]string, error) {
	empty := []string{tableHeader}
	file, err := f.openOld(f.Table())
	if file == nil {
		return empty, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(unpack.UTF8(file), maxTableBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxTableBytes {
		return nil, fmt.Errorf("%s is longer than the limit of %d bytes", naming.Printable(f.Table()), maxTableBytes)
	}
	var lines []string
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))) {
		lines = append(lines, strings.TrimSuffix(line, "\n"))
	}
	if len(lines) == 0 {
		return empty, nil
	}
	if name, answer := firstCells(lines[0]); !strings.EqualFold(name+"\t"+answer, tableHeader) {
		return empty, f.refuseUnlessForced(f.Table(), `does not start with "file", a tab and "answer"`)
	}
	return lines, nil
}

// firstCells returns a row's first two, without what an editor or a spreadsheet puts around them.
func firstCells(line string) (name, answer string) {
	cells := append(strings.Split(line, "\t"), "")
	return strings.Trim(cells[0], ` "`), strings.Trim(cells[1], ` "`)
}

// writeTable locks the folder, so that calls side by side keep each other's rows.
func (f Folder) writeTable(ctx context.Context, instances []Instance) error {
	folder, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	defer folder.Close()
	for !tryLock(folder) {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(10 * time.Millisecond):
		}
	}
	lines, err := f.tableWith(instances)
	if lines == nil {
		return err
	}
	defer f.Outputs.Watch.Hold()()
	return durable.WriteBytes(f.Table(), []byte(strings.Join(lines, "\n")+"\n"))
}

// tryLock also reports true on a system without locks.
func tryLock(folder *os.File) bool {
	locked, err := supervise.Lock(folder)
	return locked || err != nil
}
