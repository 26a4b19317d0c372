// Package param has the one table of tuning constants, with their names, defaults and ranges.
// Settings are text, as in "decay=0.8,luby-unit=50". They are resolved once into Values, whose
// fields the code reads like any other. Such a table is Kissat's idea.
package param

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Parameter is a row of the table.
type Parameter struct {
	Name, Help        string
	Default, Min, Max float64
	// Whole says that it takes whole numbers, Stable that it is kept for good, and Common
	// that all workers have the same.
	Whole, Stable, Common bool

	set func(float64)
}

func number(field *float64, name string, initial, least, most float64, help string) Parameter {
	return Parameter{Name: name, Help: help, Default: initial, Min: least, Max: most, set: func(x float64) { *field = x }}
}

func whole[N int | int64](field *N, name string, initial, least, most float64, help string) Parameter {
	return Parameter{Name: name, Help: help, Default: initial, Min: least, Max: most, Whole: true, set: func(x float64) { *field = N(x) }}
}

func kept(p Parameter) Parameter {
	p.Stable = true
	return p
}

var defaults = func() *Values {
	v := new(Values)
	for _, p := range v.table() {
		p.set(p.Default)
	}
	return v
}()

// Defaults returns the values that nothing has set. They are read-only.
func Defaults() *Values { return defaults }

// Table returns the rows.
func Table() []Parameter { return new(Values).table() }

// Resolve returns the defaults with the settings applied in order. They are read-only.
func Resolve(settings string) (*Values, error) {
	if settings == "" {
		return defaults, nil
	}
	v := *defaults
	for s, err := range read(settings, v.table()) {
		if err != nil {
			return nil, err
		}
		s.set(s.value)
	}
	return &v, nil
}

// Set applies one worker's settings, and so refuses a Common parameter.
func (s *Search) Set(settings string) error {
	if settings == "" {
		return nil
	}
	v := Values{Search: *s}
	for each, err := range read(settings, v.table()) {
		if err != nil {
			return err
		} else if each.Common {
			return fmt.Errorf("the parameter %s is common to all workers: it cannot be set for one", each.Name)
		}
		each.set(each.value)
	}
	*s = v.Search
	return nil
}

// Split sorts valid settings into those of the search and the Common ones. Each name is left
// once, with its last value, in the order of the table.
func Split(settings string) (search, common string) {
	if settings == "" {
		return "", ""
	}
	table, values := Table(), map[string]float64{}
	for s := range read(settings, table) {
		values[s.Name] = s.value
	}
	for _, p := range table {
		if value, given := values[p.Name]; given && p.Common {
			common = With(common, p.Name, value)
		} else if given {
			search = With(search, p.Name, value)
		}
	}
	return search, common
}

// With returns the settings and one more.
func With(settings, name string, value float64) string {
	return strings.TrimPrefix(settings+","+name+"="+format(value), ",")
}

func format(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

type setting struct {
	Parameter
	value float64
}

// read skips blanks, and empty places between commas.
func read(settings string, table []Parameter) iter.Seq2[setting, error] {
	return func(yield func(setting, error) bool) {
		for text := range strings.SplitSeq(settings, ",") {
			if strings.TrimSpace(text) != "" && !yield(parse(text, table)) {
				return
			}
		}
	}
}

func parse(text string, table []Parameter) (setting, error) {
	name, word, ok := strings.Cut(text, "=")
	if !ok {
		return setting{}, fmt.Errorf("%q is not NAME=VALUE, as in decay=0.8", text)
	}
	name = strings.ToLower(strings.TrimSpace(name))
	i := slices.IndexFunc(table, func(p Parameter) bool { return p.Name == name })
	if i < 0 {
		return setting{}, unknown(name, table)
	}
	p := table[i]
	value, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
	if err != nil || !p.takes(value) {
		kind := "a number"
		if p.Whole {
			kind = "a whole number"
		}
		return setting{}, fmt.Errorf("the parameter %s takes %s from %s to %s, not %q", name, kind, format(p.Min), format(p.Max), word)
	}
	return setting{p, math.Abs(value)}, nil // of -0; no range has a negative number
}

func (p Parameter) takes(value float64) bool {
	return p.Min <= value && value <= p.Max && (!p.Whole || value == math.Trunc(value))
}

func unknown(name string, table []Parameter) error {
	distance := func(p Parameter) int { return levenshtein.ComputeDistance(name, p.Name) }
	nearest := slices.MinFunc(table, func(a, b Parameter) int { return distance(a) - distance(b) })
	if distance(nearest) <= min(len(name)/2, 3) {
		return fmt.Errorf("unknown parameter %q: did you mean %q?", name, nearest.Name)
	}
	return fmt.Errorf("unknown parameter %q: psat --list-parameters has the names", name)
}
