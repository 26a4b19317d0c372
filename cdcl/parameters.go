package cdcl

import "github.com/psat/psat/internal/param"

// Parameters set tuning constants by name, as in "decay=0.8,luby-unit=50". Of two settings of
// one name the later counts, and a name without one has its default. ListParameters has the names.
type Parameters string

// With returns the settings and one more.
func (p Parameters) With(name string, value float64) Parameters {
	return Parameters(param.With(string(p), name, value))
}

// Validate returns an error that names an unknown parameter, or one whose value is out of range.
func (p Parameters) Validate() error {
	_, err := param.Resolve(string(p))
	return err
}

// Parameter describes a tuning constant.
type Parameter struct {
	Name, Help        string
	Default, Min, Max float64
	// Whole says that it takes whole numbers only.
	Whole bool
	// Stable says that it keeps its meaning and its range in later releases, though its default
	// may change. The others are experimental: a later release accepts the name, but may ignore it.
	Stable bool
	// Common says that it tunes the simplifier or sharing, and so is no part of a Strategy.
	Common bool
}

// ListParameters lists the tuning constants.
func ListParameters() (list []Parameter) {
	for _, p := range param.Table() {
		list = append(list, Parameter{p.Name, p.Help, p.Default, p.Min, p.Max, p.Whole, p.Stable, p.Common})
	}
	return list
}
