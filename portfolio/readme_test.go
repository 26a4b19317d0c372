package portfolio_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/psat/psat/internal/sys/mem"
)

func TestTheProgramInTheReadmeRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles a program")
	}
	readme, err := os.ReadFile("../README.md")
	if err != nil {
		t.Fatal(err)
	}
	_, program, _ := strings.Cut(string(readme), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, []byte(program), 0o600); err != nil {
		t.Fatal(err)
	}
	tags := "" // the test's own, so that the packages are compiled already
	if mem.Checked {
		tags = "checked"
	}
	out, err := exec.CommandContext(t.Context(), "go", "run", "-tags", tags, path).CombinedOutput()
	if want := "2 is true\nfailed: [-3]\n"; err != nil || string(out) != want {
		t.Errorf("the program printed %q and ended with %v, want %q", out, err, want)
	}
}
