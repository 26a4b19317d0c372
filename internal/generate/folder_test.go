package generate

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/internal/sys/stop"
)

func newFolder(t *testing.T) Folder {
	return Folder{Path: t.TempDir(), Outputs: &output.Set{Watch: stop.New()}}
}

func TestCallsSideBySideKeepEachOthersRows(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a folder has no lock")
	}
	const calls = 12
	f := newFolder(t)
	var group errgroup.Group
	for seed := range uint64(calls) {
		overlapping := mustList(t, Request{Families: []*Family{pigeonhole}, Seed: seed, Count: 2})
		group.Go(func() error {
			_, err := f.Write(t.Context(), overlapping)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	table, err := os.ReadFile(f.Table())
	if rows := strings.Count(string(table), "\tUNSAT\n"); rows != calls+1 {
		t.Errorf("got %d rows, %v:\n%s", rows, err, table)
	}
}

func TestAStopLeavesNoPartOfAFile(t *testing.T) {
	f, instances := newFolder(t), mustList(t, Request{Families: Families})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := f.Write(ctx, instances); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if left, _ := filepath.Glob(filepath.Join(f.Path, "*", "*")); left != nil {
		t.Errorf("%v is left", left)
	}
	if written, err := f.Write(t.Context(), instances); written != len(instances) {
		t.Errorf("the next call wrote %d: %v", written, err)
	}
}

func TestATableKeepsItsRowsHoweverItWasSaved(t *testing.T) {
	instances := mustList(t, Request{Families: []*Family{pigeonhole}, Sizes: []int{1}, Count: 2})
	const first = "pigeonhole/pigeonhole-n1-s0.cnf"
	for _, saved := range []string{
		"\ufefffile\tanswer\r\nmine.cnf\tSAT\r\n" + first + "\tUNSAT\r\n",
		"File \t Answer\tnote\rmine.cnf\tSAT\tby hand\r" + first + " \t unsat\t",
		`"file"` + "\t" + `"answer"` + "\nmine.cnf\tSAT\n" + `"` + first + `"` + "\t" + `"UNSAT"`,
	} {
		f := newFolder(t)
		f.Force = true // which replaces a table that is not understood
		if err := os.WriteFile(f.Table(), []byte(saved), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := f.Write(t.Context(), instances); err != nil {
			t.Fatal(err)
		}
		table, err := os.ReadFile(f.Table())
		if text := string(table); !strings.Contains(text, "\nmine.cnf\tSAT") || strings.Count(text, "\n") != 4 {
			t.Errorf("%q became %q, %v", saved, text, err)
		}
	}
}
