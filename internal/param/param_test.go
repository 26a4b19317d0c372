package param

import (
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestEachRowHasAFieldOfItsOwn(t *testing.T) {
	v := new(Values)
	table := v.table()
	for i, p := range table {
		p.set(float64(i + 1))
		if !p.takes(p.Default) || p.Min < 0 || p.Min >= p.Max || p.Help == "" {
			t.Errorf("%+v", p)
		}
		if slices.ContainsFunc(table[:i], func(earlier Parameter) bool { return earlier.Name == p.Name }) {
			t.Errorf("%s is there twice", p.Name)
		}
	}
	fields := 0
	var visit func(reflect.Value)
	visit = func(value reflect.Value) {
		for field, each := range value.Fields() {
			if each.Kind() == reflect.Struct {
				visit(each)
				continue
			}
			fields++
			if each.IsZero() {
				t.Errorf("no row sets %s", field.Name)
			}
		}
	}
	visit(reflect.ValueOf(*v))
	if fields != len(table) {
		t.Errorf("%d rows set %d fields", len(table), fields)
	}
}

// Each line of the file is a setting that some release has accepted.
func TestReleasedSettingsAreStillAccepted(t *testing.T) {
	text, err := os.ReadFile("testdata/accepted.txt")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Fields(string(text))
	for _, line := range lines {
		if _, err := Resolve(line); err != nil {
			t.Error(err)
		}
	}
	for _, p := range Table() {
		want := With("", p.Name, p.Default)
		if p.Stable {
			want = With(With("", p.Name, p.Min), p.Name, p.Max)
		}
		if !slices.ContainsFunc(lines, func(line string) bool { return line == want || !p.Stable && strings.HasPrefix(line, p.Name+"=") }) {
			t.Errorf("add to the file: %s", want)
		}
	}
}

func TestAValueOutOfRangeIsRefusedByName(t *testing.T) {
	for _, p := range Table() {
		refused := []float64{math.Nextafter(p.Min, -1), math.Nextafter(p.Max, math.Inf(1)), math.NaN(), math.Inf(1)}
		if p.Whole {
			refused = append(refused, p.Min+0.5)
		}
		for _, value := range refused {
			if _, err := Resolve(With("decay=1", p.Name, value)); err == nil || !strings.Contains(err.Error(), "parameter "+p.Name+" takes") {
				t.Errorf("%s=%v: %v", p.Name, value, err)
			}
		}
	}
}

func TestSettings(t *testing.T) {
	const settings = " Share-Budget = 1e3 ,decay=0.5,,luby-unit=7,decay=0.8,"
	v, err := Resolve(settings)
	if err != nil || v.Decay != 0.8 || v.ShareBudget != 1000 || v.LubyUnit != 7 || v.ReduceInterval != 1000 || Defaults().Decay != 0.95 {
		t.Errorf("%+v, %v", v, err)
	}
	if search, common := Split(settings); search != "decay=0.8,luby-unit=7" || common != "share-budget=1000" {
		t.Errorf("split into %q and %q", search, common)
	}
	for settings, want := range map[string]string{
		"decay":          `"decay" is not NAME=VALUE`,
		"decay=":         `decay takes a number from 0.01 to 1, not ""`,
		"dekay=1":        `did you mean "decay"`,
		"\x1b[0mxyz=1":   `unknown parameter "\x1b[0mxyz": psat --list-parameters`,
		"share-budget=1": "share-budget is common to all workers",
	} {
		if err := new(Search).Set(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", settings, err)
		}
	}
}
