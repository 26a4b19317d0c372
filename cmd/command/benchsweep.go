package command

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/psat/psat/bench"
	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/internal/sys/naming"
)

// maxCombinations keeps a slip from planning more contenders than could ever be run.
const maxCombinations = 1000

// sweeps are the parameters of --set and --sweep, each with its values.
type sweeps []sweep

type sweep struct {
	name   string
	values []float64
}

// add takes NAME=V1,V2.
func (s *sweeps) add(spec string) error {
	name, list, found := strings.Cut(spec, "=")
	if !found || name == "" || strings.Contains(name, ",") {
		return fmt.Errorf("%q is not a parameter's name, = and its value: psat --list-parameters has the names", spec)
	}
	name = strings.ToLower(name)
	next := sweep{name: name}
	if slices.ContainsFunc(*s, func(other sweep) bool { return other.name == name }) {
		return fmt.Errorf("%s is given twice: one --sweep takes all its values", naming.Printable(name))
	}
	for word := range strings.SplitSeq(list, ",") {
		value, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return fmt.Errorf("%s needs a number, not %q", naming.Printable(name), word)
		}
		if err := cdcl.Parameters("").With(name, value).Validate(); err != nil {
			return err
		}
		if slices.Contains(next.values, value) {
			return fmt.Errorf("%s is given twice", next.setting(value))
		}
		next.values = append(next.values, value)
	}
	*s = append(*s, next)
	if s.combinations() > maxCombinations {
		return fmt.Errorf("with %s the sweeps have %d combinations, and the limit is %d", name, s.combinations(), maxCombinations)
	}
	return nil
}

// fix takes NAME=VALUE, or several between commas.
func (s *sweeps) fix(spec string) error {
	spec = strings.Trim(spec, ",") // of "a=1, b=2", which comes in two parts
	for setting := range strings.SplitSeq(spec, ",") {
		if strings.Contains(spec, ",") && !strings.Contains(setting, "=") {
			return fmt.Errorf("%q gives a parameter several values: that is for --sweep", spec)
		}
		if err := s.add(setting); err != nil {
			return err
		}
	}
	return nil
}

func (s *sweeps) combinations() int {
	product := 1
	for _, one := range *s {
		product *= len(one.values)
	}
	return product
}

// vary gives each arm every combination.
func (s *sweeps) vary(arms []bench.Contender) []bench.Contender {
	for _, one := range *s {
		var settings []string
		for _, value := range one.values {
			settings = append(settings, one.setting(value))
		}
		arms = vary(arms, "--set=", "", settings)
	}
	return arms
}

// setting spells a value in one way, so that a command with 0.80 resumes one with 0.8.
func (s sweep) setting(value float64) string {
	if value == 0 { // or -0
		return s.name + "=0"
	}
	return string(cdcl.Parameters("").With(s.name, value))
}
