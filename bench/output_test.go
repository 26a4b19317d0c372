package bench

import (
	"io"
	"strings"
	"testing"
)

func TestOnlyValueLinesReachTheChecker(t *testing.T) {
	long := strings.Repeat("v 1 ", 5000)
	for printed, want := range map[string]string{
		"s SATISFIABLE\nv 1 2\nSAT time 3\nv 3 0\n7\n": "v 1 2\n\nv 3 0\n",
		"v 1\nSATISFIABLE\nrestarts 4\n v\t2 3 0":      "v 1\n\n\n v\t2 3 0",
		long + "\nlog " + long + "\nv 0":               long + "\n\nv 0",
	} {
		said, err := readOutput(strings.NewReader(printed))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(said.modelText()); string(got) != want || err != nil {
			t.Errorf("%.60q: got %.60q, %v", printed, got, err)
		}
	}
}
