package bench

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"
)

// A sweep is read from the records alone. A contender has a setting such as "decay=0.8" if
// that is a part of its name, between slashes, and also the end of a word of its command.

// sweep is a parameter of which some contenders differ in nothing but the value.
type sweep struct {
	parameter string
	series    []*series // by label
}

// series is the contenders with one combination of the other settings.
type series struct {
	label  string
	points []point // by value
}

type point struct {
	value     float64
	contender *column
	cost      estimate
}

// setting is a parameter's value in one contender.
type setting struct {
	parameter string
	value     float64
	// rest is the contender without it.
	rest identity
}

func settingsOf(id identity) (settings []setting) {
	pattern := regexp.MustCompile(`^([A-Za-z][\w.-]{0,39})=(-?[0-9.][0-9.e+-]*)$`)
	parts := strings.Split(id.Name, "/")
	words, _ := shellquote.Split(id.Command) // a command that cannot be split has no words
	for i, part := range parts {
		match := pattern.FindStringSubmatch(part)
		at := slices.IndexFunc(words, func(word string) bool { return endsInSetting(word, part) })
		if match == nil || at < 0 {
			continue
		}
		if value, err := strconv.ParseFloat(match[2], 64); err == nil {
			rest := id
			rest.Name = strings.Join(slices.Concat(parts[:i], parts[i+1:]), "/")
			rest.Command = shellquote.Join(slices.Concat(words[:at], words[at+1:])...)
			settings = append(settings, setting{match[1], value, rest})
		}
	}
	return settings
}

// endsInSetting takes "--set=decay=0.8" and "--decay=0.8" for decay=0.8, but not "--clause-decay=0.8".
func endsInSetting(word, setting string) bool {
	before, found := strings.CutSuffix(word, setting)
	return found && (strings.Trim(before, "-") == "" || strings.HasSuffix(before, "="))
}

// findSweeps returns them by the parameters' names.
func (r *Report) findSweeps() (sweeps []sweep) {
	found := map[string]map[identity][]point{}
	for _, c := range r.ranked {
		for _, s := range settingsOf(c.identity) {
			if found[s.parameter] == nil {
				found[s.parameter] = map[identity][]point{}
			}
			points := found[s.parameter][s.rest]
			if !slices.ContainsFunc(points, func(p point) bool { return p.value == s.value }) {
				found[s.parameter][s.rest] = append(points, point{value: s.value, contender: c})
			}
		}
	}
	for _, parameter := range slices.Sorted(maps.Keys(found)) {
		s := sweep{parameter: parameter}
		for rest, points := range found[parameter] {
			if len(points) > 1 {
				s.series = append(s.series, newSeries(rest.Name, points))
			}
		}
		if s.series != nil {
			s.sortSeries()
			sweeps = append(sweeps, s)
		}
	}
	return sweeps
}

// newSeries gives each point the interval of its ratio to the series' mean on each instance.
// How hard the instances are then cancels out, which would otherwise swamp the parameter's effect.
func newSeries(label string, points []point) *series {
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.value, b.value) })
	hardness := make([]float64, len(points[0].contender.cells))
	for _, p := range points {
		for i, cell := range p.contender.cells {
			hardness[i] += cell.logCost() / float64(len(points))
		}
	}
	usual, logs := mean(hardness), make([]float64, len(hardness))
	for j, p := range points {
		for i, cell := range p.contender.cells {
			logs[i] = cell.logCost() - hardness[i] + usual
		}
		points[j].cost = geometricMean(logs).asCost()
	}
	return &series{label, points}
}

// sortSeries also tells apart those that share a label, as two builds of a program do.
func (s sweep) sortSeries() {
	uses := map[string]int{}
	for _, one := range s.series {
		uses[one.label]++
	}
	for _, one := range s.series {
		if uses[one.label] > 1 {
			one.label = "as " + one.points[0].contender.label
		}
	}
	slices.SortFunc(s.series, func(a, b *series) int { return cmp.Compare(a.label, b.label) })
}

// values returns those of all series, in rising order.
func (s sweep) values() (values []float64) {
	for _, one := range s.series {
		for _, p := range one.points {
			values = append(values, p.value)
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// costAxis spans all intervals. It is logarithmic where they lie far apart.
func (s sweep) costAxis() axis {
	low, high := math.Inf(1), 0.0
	for _, one := range s.series {
		for _, p := range one.points {
			low, high = min(low, p.cost.low), max(high, p.cost.high)
		}
	}
	const wide, widest = 10, 1e6
	if high > wide*low && high < widest*low {
		return axis{low: low / 1.15, high: high * 1.15, logarithmic: true}
	}
	margin := max((high-low)/12, high/100, 0.001)
	return axis{low: max(low-margin, 0), high: high + margin}
}

// number writes a value without an exponent, unless it is extreme.
func number(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-4 || size >= 1e10) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func sweepSheet(sweeps []sweep) sheet {
	table := sheet{Header: []string{"parameter", "value", "with", "contender", "PAR-2", "geometric mean", "paired 95% from", "paired 95% to"}}
	for _, s := range sweeps {
		for _, one := range s.series {
			for _, p := range one.points {
				row := []string{s.parameter, number(p.value), one.label, p.contender.label, fixed(p.contender.par2, 2)}
				table.Rows = append(table.Rows, append(row, p.cost.cells(3)...))
			}
		}
	}
	return table
}

// textPlot draws each point and its interval on a line of its own, for a terminal.
func (s sweep) textPlot(unit string) titled {
	const width = 41
	costs := s.costAxis()
	column := func(cost float64) int { return int(math.Round(costs.fraction(cost) * (width - 1))) }
	from, to := fmt.Sprintf("%.3g", costs.low), fmt.Sprintf("%.3g", costs.high)
	table := sheet{Header: []string{"with", s.parameter, "geometric mean", fmt.Sprintf("%s%*s", from, width+2-len(from), to)}}
	for _, one := range s.series {
		label := one.label
		for _, p := range one.points {
			bar := []byte(strings.Repeat(" ", width))
			for i := column(p.cost.low); i <= column(p.cost.high); i++ {
				bar[i] = '-'
			}
			bar[column(p.cost.value)] = 'o'
			table.Rows = append(table.Rows, []string{label, number(p.value), fixed(p.cost.value, 3), "|" + string(bar) + "|"})
			label = ""
		}
	}
	title := fmt.Sprintf("sweep of %s, in %s", s.parameter, unit)
	if costs.logarithmic {
		title += " on a logarithmic scale"
	}
	if s.series[0].points[0].cost.bounded {
		title += ", with paired 95% intervals"
	}
	return titled{title, table.withoutBlankColumns()}
}
