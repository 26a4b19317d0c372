package command

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/psat/psat/cdcl"
)

func TestEveryParameterIsTakenWithinItsPrintedRange(t *testing.T) {
	commands := []string{"f.cnf", "simplify f.cnf -o s.cnf", "core f.cnf", "explain f.cnf", "cluster solve f.cnf --dir d --tasks 2", "cluster task d 0"}
	for _, p := range cdcl.ListParameters() {
		for _, command := range commands {
			for _, value := range []float64{p.Min, p.Default, p.Max} {
				if _, _, _, err := parse(append(strings.Fields(command), "--set", p.Name+"="+shortNumber(value))); err != nil {
					t.Errorf("%s: %v", command, err)
				}
			}
			for _, value := range []float64{p.Min - 1, 2*p.Max + 1} {
				_, _, _, err := parse(append(strings.Fields(command), "--set", p.Name+"="+shortNumber(value)))
				if err == nil || !strings.Contains(err.Error(), p.Name) {
					t.Errorf("%s with %s=%g: got %v", command, p.Name, value, err)
				}
			}
		}
	}
}

func TestAWorkerTakesItsOwnParametersAndPrintsThem(t *testing.T) {
	for _, p := range cdcl.ListParameters() {
		spec := fmt.Sprintf("heuristic=vsids,seed=3,%s=%s", p.Name, shortNumber(p.Max))
		worker, err := parseWorker(spec, 0)
		if p.Common && (err == nil || !strings.Contains(err.Error(), "--set")) {
			t.Errorf("%s: got %v, want a pointer to --set", spec, err)
		}
		if !p.Common && (err != nil || worker.Parameters == "" || formatWorker(worker) != spec) {
			t.Errorf("%s: got %s and %v", spec, formatWorker(worker), err)
		}
	}
}

func TestShortNumbersAreExact(t *testing.T) {
	for _, want := range []string{"0", "0.95", "1000", "100000", "1e6", "1048576", "2.5e9", "1e18", "0.0001", "1e-9"} {
		x, _ := strconv.ParseFloat(want, 64)
		if got := shortNumber(x); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
