package explain

import (
	"bytes"
	"fmt"
	"html"
	"image"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
)

// namings are numbers, long names, and names of mixed widths.
func namings() []Names {
	long, mixed := Names{}, Names{}
	for v := range cnf.Var(40) {
		long[v] = fmt.Sprintf("the_pigeon_that_came_late_sits_in_the_hole_number_%d", v)
		mixed[v] = fmt.Sprint(strings.Repeat([]string{"W", "鳩", "i"}[v%3], int(v*7%20)), v)
	}
	return []Names{nil, long, mixed}
}

// boxes returns the room of each node and each label.
func (d drawing) boxes() (boxes []image.Rectangle) {
	for _, n := range d.Nodes {
		boxes = append(boxes, image.Rect(n.Left, n.Top, n.Left+n.Width, n.Top+n.Height))
	}
	for _, e := range d.Edges {
		half := int(smallWidth(e.Label) / 2)
		boxes = append(boxes, image.Rect(e.X-half, e.Y-labelHeight/2, e.X+half, e.Y+labelHeight/2))
	}
	return boxes
}

func TestNothingCoversANodeOrALabel(t *testing.T) {
	labels := 0
	for seed := range 18 {
		input := formulas.Uniform(formulas.Source(seed), 12, 3, 70)
		d := derive(t, input, Options{Names: namings()[seed%3]})
		graphs := slices.Collect(maps.Values(d.Graphs))
		if g := d.ResolutionGraph(); g != nil {
			graphs = append(graphs, g)
		}
		for _, g := range graphs {
			drawn := g.draw()
			boxes := drawn.boxes()
			for i, box := range boxes {
				if slices.ContainsFunc(boxes[:i], box.Overlaps) || !box.In(image.Rect(0, 0, drawn.Width, drawn.Height)) {
					t.Fatalf("seed %d, %s: %v is hidden", seed, g.Title, box)
				}
			}
			labels += len(drawn.Edges)
		}
	}
	if labels < 1000 {
		t.Errorf("only %d labels were drawn", labels)
	}
}

// measurePage lays a page out at several widths, and puts what is wrong into its title.
const measurePage = `<script>
const faults = new Set(), box = (part) => part.getBoundingClientRect();
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
for (const width of [320, 480, 640, 800, 1024, 1280, 1920]) {
  document.documentElement.style.width = width + "px";
  show(rows.length >> 1);
  for (const part of document.querySelectorAll("body, #steps, #trail, #clauses, th, td")) {
    if (part.scrollWidth > part.clientWidth + 1) faults.add((part.id || part.tagName) + " overflows at " + width);
  }
}
for (const figure of document.querySelectorAll("figure")) {
  figure.hidden = false;
  const boxes = Array.from(figure.querySelectorAll("rect, .edge"), box);
  if (boxes.some((a, i) => boxes.slice(0, i).some((b) => overlap(a, b)))) faults.add("a label is covered");
}
document.title = "faults: " + [...faults].join(", ");
</script>`

func TestThePageFitsAnyWindowInABrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("the full run has it")
	}
	if _, err := exec.LookPath("chromium"); err != nil {
		t.Skip("chromium is not on PATH")
	}
	for i, names := range namings() {
		strategy := cdcl.Strategy{Algorithm: []cdcl.Algorithm{"cdcl", "cdcl", "dpll"}[i], Heuristic: "jw"}
		d := derive(t, formulas.Pigeons(3), Options{Strategy: strategy, Names: names})
		var page bytes.Buffer
		if err := d.WritePage(&page, strings.Repeat("long", 40), ""); err != nil {
			t.Fatal(err)
		}
		if title := titleInBrowser(t, page.String()+measurePage); title != "faults: " {
			t.Errorf("naming %d: %s", i, title)
		}
	}
}

func titleInBrowser(t *testing.T, page string) string {
	dir := t.TempDir()
	path := filepath.Join(dir, "page.html")
	if err := os.WriteFile(path, []byte(page), 0o644); err != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + filepath.Join(dir, "profile"), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // or it does not start
	}
	dom, err := exec.CommandContext(t.Context(), "chromium", append(args, "file://"+path)...).Output()
	title := regexp.MustCompile(`<title>(.*)</title>`).FindSubmatch(dom)
	if err != nil || title == nil {
		t.Fatalf("chromium ended with %v, and printed:\n%.500s", err, dom)
	}
	return html.UnescapeString(string(title[1]))
}
