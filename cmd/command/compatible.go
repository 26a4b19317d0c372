package command

import (
	"slices"

	"github.com/psat/psat/portfolio"
)

// peerOptions are Kissat's and CaDiCaL's spellings that the help leaves out: a switch for
// each technique, and those about colours, of which psat prints none.
func peerOptions(disabled *[]portfolio.Technique) []option {
	options := []option{{name: "colors", aliases: []string{"color"}, unlisted: true, set: ignoredSwitch}}
	for _, choice := range portfolio.Techniques() {
		technique := portfolio.Technique(choice.Name)
		options = append(options, option{name: choice.Name, unlisted: true, set: func(value string) error {
			on, err := parseSwitch(value)
			*disabled = slices.DeleteFunc(*disabled, func(t portfolio.Technique) bool { return t == technique })
			if !on {
				*disabled = append(*disabled, technique)
			}
			return err
		}})
	}
	return options
}
