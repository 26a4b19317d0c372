package command

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/portfolio"
)

func parseSwitch(value string) (bool, error) {
	switch strings.ToLower(value) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, fmt.Errorf("%q is neither true nor false", value)
}

// parseCount also takes 1e6, as Kissat does.
func parseCount(value string, least, most int64) (int64, error) {
	n, err := strconv.ParseFloat(value, 64)
	if err != nil || n != math.Trunc(n) || n < float64(least) || n > float64(most) {
		return 0, fmt.Errorf("%q is not a whole number from %d to %d", value, least, most)
	}
	return int64(n), nil
}

// parseLimit reads 0 as the tightest limit there is, not as none.
func parseLimit(value string) (int64, error) {
	n, err := parseCount(value, 0, 1e18)
	return max(n, 1), err
}

func parseModels(value string) (int64, error) { return parseCount(value, 1, 1e18) }

// parseLiterals takes spaces or commas between them, and a closing 0.
func parseLiterals(value string) (lits []cnf.Lit, err error) {
	words := strings.Fields(strings.ReplaceAll(value, ",", " "))
	if last := len(words) - 1; last >= 0 && words[last] == "0" {
		words = words[:last]
	}
	for _, word := range words {
		n, err := strconv.ParseInt(word, 10, 32)
		if err != nil || !cnf.Lit(n).Valid() {
			return nil, fmt.Errorf("%q is not a literal: variables run from 1 to %d", word, cnf.MaxVar)
		}
		lits = append(lits, cnf.Lit(n))
	}
	return lits, nil
}

func parseSeed(value string) (uint64, error) {
	seed, err := strconv.ParseUint(value, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number from 0 to %d", value, uint64(math.MaxUint64))
	}
	return seed, nil
}

func parseDuration(value string) (time.Duration, error) {
	const century = 100 * 365 * 24 * 3600
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds >= 0 {
		return time.Duration(math.Ceil(min(seconds, century) * float64(time.Second))), nil
	}
	if duration, err := time.ParseDuration(value); err == nil && duration >= 0 {
		return duration, nil
	}
	if seconds, ok := parseClock(value); ok {
		return time.Duration(min(seconds, century)) * time.Second, nil
	}
	return 0, fmt.Errorf("%q is not a time: give seconds, or a duration such as 90s, 10m, 1h30m, 1:30:00 or 2-00:00:00", value)
}

// parseClock reads Slurm's forms: M:S, H:M:S, D-H, D-H:M and D-H:M:S.
func parseClock(value string) (seconds int64, ok bool) {
	if !regexp.MustCompile(`^(\d{1,9}-)?\d{1,9}(:\d{1,9}){0,2}$`).MatchString(value) {
		return 0, false
	}
	fields := strings.FieldsFunc(value, func(c rune) bool { return c == '-' || c == ':' })
	units := []int64{24 * 3600, 3600, 60, 1}
	if !strings.Contains(value, "-") {
		units = units[len(units)-len(fields):]
	}
	for i, field := range fields {
		n, _ := strconv.ParseInt(field, 10, 64) // it has few digits
		seconds += n * units[i]
	}
	return seconds, true
}

// parseSize reads every unit as a power of 1024, as Slurm and Docker do. A bare
// number is refused: other solvers take it for megabytes, other tools for bytes.
func parseSize(value string) (int64, error) {
	parts := regexp.MustCompile(`^([0-9.]+) ?([KMGT])(I?B)?$`).FindStringSubmatch(strings.ToUpper(value))
	if parts != nil {
		n, err := strconv.ParseFloat(parts[1], 64)
		bytes := math.Ldexp(n, 10*(1+strings.Index("KMGT", parts[2])))
		if err == nil && bytes >= 1 && bytes < 1<<62 {
			return int64(bytes), nil
		}
	}
	return 0, fmt.Errorf("%q is not a size: give a number and a unit, such as 512M or 8G", value)
}

// oneOf returns the name that a word is, ignoring case, or suggests one.
func oneOf(kind, word string, names []string) (string, error) {
	if name := strings.ToLower(strings.TrimSpace(word)); slices.Contains(names, name) {
		return name, nil
	}
	hint := "choose from " + strings.Join(names, ", ")
	if near := nearest(word, names); near != "" {
		hint = fmt.Sprintf("did you mean %q?", near)
	}
	return "", fmt.Errorf("unknown %s %q: %s", kind, word, hint)
}

func choiceOf[Name ~string](kind string, choices []cdcl.Choice) func(string) (Name, error) {
	return func(word string) (Name, error) {
		var names []string
		for _, choice := range choices {
			names = append(names, choice.Name)
		}
		name, err := oneOf(kind, word, names)
		return Name(name), err
	}
}

// parseHeuristic and parseRestart read their lists when they are called, since a program may add to them.

func parseHeuristic(word string) (cdcl.Heuristic, error) {
	return choiceOf[cdcl.Heuristic]("heuristic", cdcl.Heuristics())(word)
}

func parseRestart(word string) (cdcl.Restart, error) {
	return choiceOf[cdcl.Restart]("restart policy", cdcl.Restarts())(word)
}

var (
	parsePhase     = choiceOf[cdcl.Phase]("phase", cdcl.Phases())
	parseAlgorithm = choiceOf[cdcl.Algorithm]("algorithm", cdcl.Algorithms())
	parseLearn     = choiceOf[cdcl.Learn]("way to learn", cdcl.Learning())
	parseBacktrack = choiceOf[cdcl.Backtrack]("way to backtrack", cdcl.Backtracking())
	parseTechnique = choiceOf[portfolio.Technique]("technique", portfolio.Techniques())
)

func listOf[Name ~string | int](parse func(string) (Name, error)) func(string) ([]Name, error) {
	return func(value string) (list []Name, err error) {
		for word := range strings.SplitSeq(value, ",") {
			name, err := parse(word)
			if err != nil {
				return nil, err
			}
			list = append(list, name)
		}
		return list, nil
	}
}

// single makes a list of one.
func single[Name ~string](parse func(string) (Name, error)) func(string) ([]Name, error) {
	return func(word string) ([]Name, error) {
		name, err := parse(word)
		return []Name{name}, err
	}
}
