package check_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

// peerCases have hard proofs, and every oddity that an input may hold.
var peerCases = []formulas.Clauses{
	formulas.Pigeons(7),
	formulas.Uniform(formulas.Source(1), 150, 3, 720),
	{{1}, {2, 3}, {-1}},
	{{1, 2}, {}, {3}},
	{{1, 1, 2}, {3, -3}, {-1, 2, -1}, {1, -2, -2}, {2, -2, 1}, {-1, -2, -1, -2}},
	{{1, 1}, {-1, 2, 2}, {-2, -2}},
	slices.Concat(formulas.Clauses{{1, -1}, {1, 2, 1, 3, 4, 5}}, formulas.Pigeons(5), formulas.Pigeons(5)),
}

// runPeer runs a tool from PATH on the formula and a proof file, which holds
// the given bytes. It returns the tool's output and the file afterwards.
func runPeer(t *testing.T, tool string, clauses formulas.Clauses, given []byte, flags ...string) (output, file []byte) {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("%s is not on PATH", tool)
	}
	var text bytes.Buffer
	dir := t.TempDir()
	formula, path := filepath.Join(dir, "f.cnf"), filepath.Join(dir, "proof")
	if cnf.Write(&text, clauses.Formula()) != nil || os.WriteFile(formula, text.Bytes(), 0o600) != nil || os.WriteFile(path, given, 0o600) != nil {
		t.Fatal("cannot write the files")
	}
	output, _ = exec.CommandContext(t.Context(), tool, append(flags, formula, path)...).CombinedOutput() // judged by its output
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return output, file
}

func TestPeersProofsAreAccepted(t *testing.T) {
	for _, solver := range []string{"kissat", "cadical"} {
		t.Run(solver, func(t *testing.T) {
			for _, clauses := range peerCases {
				for _, flags := range [][]string{nil, {"--no-binary"}} {
					_, drat := runPeer(t, solver, clauses, nil, flags...)
					trimmed(t, clauses, drat, 2)
				}
			}
		})
	}
}

func TestPeersAcceptOurProofs(t *testing.T) {
	for tool, verified := range map[string]string{"drat-trim": "s VERIFIED", "lrat-check": "c VERIFIED"} {
		t.Run(tool, func(t *testing.T) {
			for i, clauses := range peerCases {
				witness := refutation(t, clauses, 4, i)
				if tool == "lrat-check" {
					witness = trimmed(t, clauses, witness, 2)
				}
				if output, _ := runPeer(t, tool, clauses, witness); !bytes.Contains(output, []byte(verified)) {
					t.Errorf("case %d with %.200q:\n%s", i, witness, output)
				}
			}
		})
	}
}
