package bench

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

func TestEveryAxisHasEnoughLabels(t *testing.T) {
	rng := formulas.Source(1)
	for i := range 3000 {
		low := math.Pow(10, float64(rng.IntN(16)-8)+float64(i%2)*rng.Float64())
		a := axis{low: low, high: low * (1.01 + math.Pow(10, 9*rng.Float64()-2)), logarithmic: i%3 > 0}
		if labels := a.labelled(); len(labels) < fewestLabels || len(labels) > mostLabels || !slices.IsSorted(labels) {
			t.Fatalf("%+v has the labels %v", a, labels)
		}
	}
	for a, want := range map[axis]string{
		{low: 1, high: 9.999999999999998, logarithmic: true}: "[1 2 5 10]",
		{low: 0.001, high: 4, logarithmic: true}:             "[0.001 0.01 0.1 1]",
		{low: 0.1, high: 0.5}:                                "[0.1 0.15 0.2 0.25 0.3 0.35 0.4 0.45 0.5]",
		{high: 2, whole: true}:                               "[0 1 2]",
	} {
		if got := fmt.Sprint(a.labelled()); got != want {
			t.Errorf("%+v has the labels %s", a, got)
		}
	}
}

// crowded has every contender with every value of a sweep.
func crowded(t *testing.T, names, values []string) *Report {
	rng := formulas.Source(2)
	var records [][]*record
	for _, name := range names {
		for _, value := range values {
			var seconds []float64
			for i := range 8 {
				seconds = append(seconds, 0.01+float64(i*i)*rng.Float64()/4)
			}
			records = append(records, swept(name+"/decay="+value, seconds...))
		}
	}
	return mustCompare(t, ReportOptions{}, records...)
}

func crowdedReports(t *testing.T) []*Report {
	var many, values []string
	for i := range 40 {
		many, values = append(many, fmt.Sprint("heuristic", i)), append(values, fmt.Sprint(1000*i))
	}
	long := strings.Repeat("geometric/first-uip/", 4)
	return []*Report{
		crowded(t, many[:4], []string{"0.8", "0.9", "0.99", "0.999"}),
		crowded(t, many, []string{"1", "1000"}),
		crowded(t, many[:1], values),
		crowded(t, []string{long + "a", long + "b", strings.Repeat("W", 300), strings.Repeat("試", 50)}, []string{"1", "10", "100"}),
	}
}

func TestALegendTellsLongNamesApart(t *testing.T) {
	r := crowdedReports(t)[3]
	var drawing struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(r.cactus().svg, &drawing); err != nil {
		t.Fatal(err)
	}
	for _, c := range r.ranked {
		if len(c.label) < 100 && !strings.Contains(strings.Join(drawing.Texts, ""), c.label) {
			t.Errorf("the legend lacks %s: %q", c.label, drawing.Texts)
		}
	}
}

// findMisplacedText runs in a browser, which knows how large each text comes out.
const findMisplacedText = `
const faults = [];
let count = 0;
for (const svg of document.querySelectorAll("svg")) {
  const frame = svg.getBoundingClientRect(), texts = [...svg.querySelectorAll("text")];
  const boxes = texts.map(text => text.getBoundingClientRect());
  const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
  boxes.forEach((box, i) => {
    count++;
    if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom) faults.push("clipped " + texts[i].textContent);
    if (boxes.slice(0, i).some(other => shared(box, other, "left", "right") > 3 && shared(box, other, "top", "bottom") > 3)) faults.push("covered " + texts[i].textContent);
  });
}
document.body.textContent = "texts: " + count + ", faults: [" + faults.join("; ") + "]";`

func TestNoTextOfAPlotIsClippedOrCoveredInABrowser(t *testing.T) {
	var plots bytes.Buffer
	for _, r := range crowdedReports(t) {
		for _, p := range []picture{r.cactus(), r.scatter(&r.pairs[0]), r.scatter(nil), render(r.sweepCharts()...)} {
			plots.WriteString(string(p.inline()))
		}
	}
	// The second half is as a viewer without the font shows them.
	page := fmt.Sprintf(`<!DOCTYPE html><meta charset="utf-8"><body>%s%s<script>%s</script>`,
		&plots, strings.ReplaceAll(plots.String(), "Liberation Sans,Arial,Helvetica", "DejaVu Sans,Verdana"), findMisplacedText)
	path := filepath.Join(t.TempDir(), "plots.html")
	if err := os.WriteFile(path, []byte(page), 0o666); err != nil {
		t.Fatal(err)
	}
	if dom := browse(t, path); !regexp.MustCompile(`<body>texts: \d{3,}, faults: \[\]`).Match(dom) {
		t.Errorf("%.3000s", dom)
	}
}
