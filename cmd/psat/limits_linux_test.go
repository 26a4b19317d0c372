//go:build !race

package main

import (
	"testing"

	"github.com/psat/psat/internal/formulas"
)

func TestHardshipGivesAMessageOrAnAnswer(t *testing.T) {
	s := newSite(t)
	large := s.formula("large.cnf", formulas.Uniform(formulas.Source(0), 50_000, 3, 210_000))
	pigeons := s.formula("pigeons.cnf", formulas.Pigeons(7))
	s.run(0, `starting \d+ of 256 workers: no more fit(?s:.*)s UNKNOWN`, "sh", "-c", `ulimit -d 500000; exec psat -j 256 --conflicts 10 "$0"`, large)
	s.run(0, `does not fit(?s:.*)s UNKNOWN`, "psat", "--memory=2M", large)
	s.run(20, `roster: 256 workers(?s:.*)s UNSATISFIABLE`, "psat", "-j256", pigeons)
	s.run(1, `cannot write the proof: .*no space left`, "psat", pigeons, "/dev/full")
	s.run(1, `cannot write the proof: .*file too large`, "sh", "-c", `ulimit -f 1; exec psat "$0" proof`, pigeons)
	s.run(1, `cannot write the answer: .*no space left`, "sh", "-c", `exec psat "$0" >/dev/full`, pigeons)
}
