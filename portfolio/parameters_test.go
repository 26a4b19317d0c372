package portfolio_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/satest/formulas"
	"github.com/psat/psat/internal/sys/meter"
	"github.com/psat/psat/portfolio"
)

func TestAWorkersOwnParametersComeLast(t *testing.T) {
	roster, err := portfolio.Options{
		Jobs: 2, Parameters: cdcl.Parameters("share-budget=3,luby-unit=5").With("decay", 0.9),
		Workers: []cdcl.Strategy{{Heuristic: "vsids", Parameters: "decay=0.8"}},
	}.Roster()
	if err != nil || roster[0].Parameters != "decay=0.8,luby-unit=5" || roster[1].Parameters != "decay=0.9,luby-unit=5" {
		t.Errorf("%+v, %v", roster, err)
	}
	for want, opts := range map[string]portfolio.Options{
		"parameter decay takes":  {Parameters: "decay=2"},
		"parameter lucky takes":  {Workers: []cdcl.Strategy{{Parameters: "lucky=2"}}},
		"share-budget is common": {Workers: []cdcl.Strategy{{Parameters: "share-budget=2"}}},
		"are alike":              {Parameters: "decay=0.8", Workers: []cdcl.Strategy{{}, {Parameters: "decay=.80"}}},
	} {
		if _, err := portfolio.New(opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Every parameter that is kept for good, and one of the simplifier's, must reach the search.
func TestParametersChangeTheCounters(t *testing.T) {
	f := formulas.Uniform(formulas.Source(1), 300, 3, 1350).Formula()
	counters := func(settings cdcl.Parameters) (all []cdcl.Stats) {
		result, err := portfolio.Solve(t.Context(), f, portfolio.Options{
			Heuristics: []cdcl.Heuristic{"vsids"}, Restarts: []cdcl.Restart{"luby", "reluctant", "geometric", "glucose"},
			Jobs: 4, Deterministic: true, MaxConflicts: 500, Parameters: "reduce-interval=100,share-delay=1024,exchange-ticks=10000," + settings,
		})
		if err != nil || result.Status != cnf.Unknown {
			t.Fatal(result.Status, err)
		}
		for _, w := range result.Workers {
			all = append(all, w.Stats)
		}
		return all
	}
	usual := counters("")
	if !slices.Equal(counters("decay=0.95"), usual) {
		t.Error("a default value changes the counters")
	}
	for _, p := range cdcl.ListParameters() {
		value := p.Min
		if value == p.Default || p.Name == "restart-interval" {
			value = p.Max
		}
		if (p.Stable || p.Name == "first-search") && slices.Equal(counters(cdcl.Parameters("").With(p.Name, value)), usual) {
			t.Errorf("%s=%v changes nothing", p.Name, value)
		}
	}
}

func TestTheMeterOnlyObserves(t *testing.T) {
	f := formulas.Uniform(formulas.Source(1), 300, 3, 1350).Formula()
	opts := portfolio.Options{Jobs: 1, MaxConflicts: 3000, Parameters: "first-search=1000"}
	plain, _ := portfolio.Solve(t.Context(), f, opts)
	opts.Meter = new(meter.Meter)
	timed, err := portfolio.Solve(t.Context(), f, opts)
	if err != nil || !slices.Equal(plain.Workers, timed.Workers) {
		t.Fatalf("%+v, but with a meter %+v, %v", plain.Workers, timed.Workers, err)
	}
	yields := map[string]int64{}
	for _, row := range opts.Meter.Rows() {
		yields[row.Name] = row.Yield
	}
	w := timed.Workers[0]
	if yields["search"] != w.Conflicts || yields["reduce"] == 0 || yields["simplify"] == 0 || yields["eliminate"] == 0 {
		t.Errorf("%v after %d conflicts", yields, w.Conflicts)
	}
	if w.Variables+yields["eliminate"] > 300 || w.Variables < 250 || w.Clauses < 1000 || w.Glue < w.Conflicts {
		t.Errorf("%+v after %v", w.Stats, yields)
	}
}

func TestLargeRingsCountTowardsTheMemoryLimit(t *testing.T) {
	for settings, want := range map[cdcl.Parameters]int{"": 4, "share-ring=4e6,share-filter=22": 2} {
		result, err := portfolio.Solve(t.Context(), formulas.Pigeons(3).Formula(), portfolio.Options{Jobs: 4, Memory: 120 << 20, Parameters: settings})
		if err != nil || len(result.Workers) != want {
			t.Errorf("%q: %d workers, %v", settings, len(result.Workers), err)
		}
	}
}
