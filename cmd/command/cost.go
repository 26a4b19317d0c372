package command

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/meter"
)

// cost is what a run has taken.
type cost struct {
	CPUSeconds float64 `json:"cpu_seconds"`
	PeakBytes  int64   `json:"peak_memory_bytes"`
	// Techniques are nil unless they were asked for.
	Techniques []techniqueCost `json:"techniques,omitzero"`
}

type techniqueCost struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
	Yield   int64   `json:"yield"`
	Unit    string  `json:"unit"`
}

// costOf leaves out the techniques without a meter.
func costOf(used machine.Usage, m *meter.Meter) cost {
	c := cost{CPUSeconds: used.CPU.Seconds(), PeakBytes: used.Peak}
	if m == nil {
		return c
	}
	c.Techniques = []techniqueCost{}
	for _, row := range m.Rows() {
		c.Techniques = append(c.Techniques, techniqueCost{row.Name, row.Time.Seconds(), row.Yield, row.Unit})
	}
	return c
}

func (r *report) printCost(c cost) {
	const columns = "  %-14s %10s %14s  %s"
	if len(c.Techniques) > 0 {
		r.comment(fmt.Sprintf(columns, "technique", "seconds", "yield", ""))
	}
	for _, t := range c.Techniques {
		yield := humanize.Comma(t.Yield)
		if t.Unit == "" {
			yield = ""
		}
		r.comment(fmt.Sprintf(columns, t.Name, fmt.Sprintf("%.3f", t.Seconds), yield, t.Unit))
	}
	r.comment(fmt.Sprintf("CPU time: %.2f s, peak memory: %s", c.CPUSeconds, humanize.IBytes(uint64(c.PeakBytes))))
}
