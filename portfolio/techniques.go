package portfolio

import (
	"fmt"
	"slices"
	"strings"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/specialist"
)

// Technique names a way to simplify, or a specialist; Techniques lists them.
type Technique string

// These are the workers' own; the others are the simplifier's, or specialists.
const (
	vivify Technique = "vivify"
	walk   Technique = "walk"
)

// Techniques lists what Options.Disable can turn off.
func Techniques() []cdcl.Choice {
	var list []cdcl.Choice
	for _, t := range simplify.Named {
		list = append(list, cdcl.Choice{Name: t.Name, Help: t.Help})
	}
	list = append(list, cdcl.Choice{Name: string(vivify), Help: "shorten clauses by assuming them false and propagating"})
	for _, kind := range specialist.Kinds {
		list = append(list, cdcl.Choice{Name: kind.Name, Help: kind.Help})
	}
	return append(list, cdcl.Choice{Name: string(walk), Help: "give one worker a local search, whose budget grows with its progress"})
}

func (o Options) disables(t Technique) bool { return o.NoSimplify || slices.Contains(o.Disable, t) }

// disabled returns the simplifier's techniques that are off.
func (o Options) disabled() simplify.Techniques {
	if o.NoSimplify {
		return simplify.All
	}
	if o.NoExtension && o.Proof != nil {
		return simplify.ByName(o.Disable) | simplify.Factor
	}
	return simplify.ByName(o.Disable)
}

func (o Options) validateTechniques() error {
	var names []string
	for _, t := range Techniques() {
		names = append(names, t.Name)
	}
	for _, t := range o.Disable {
		if !slices.Contains(names, string(t)) {
			return fmt.Errorf("unknown technique %q: choose from %s", t, strings.Join(names, ", "))
		}
	}
	return nil
}
