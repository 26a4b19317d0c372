package main

import (
	"slices"

	"github.com/psat/psat/portfolio"
)

// peerOptions are Kissat's and CaDiCaL's spellings that the help leaves out: a switch for
// each technique, and those about colours, of which psat prints none.
func peerOptions() []option {
	options := []option{{name: "colors", aliases: []string{"color"}, unlisted: true, set: func(_ *config, value string) error {
		_, err := parseSwitch(value)
		return err
	}}}
	for _, choice := range portfolio.Techniques() {
		technique := portfolio.Technique(choice.Name)
		options = append(options, option{name: choice.Name, unlisted: true, set: func(c *config, value string) error {
			on, err := parseSwitch(value)
			c.Disable = slices.DeleteFunc(c.Disable, func(t portfolio.Technique) bool { return t == technique })
			if !on {
				c.Disable = append(c.Disable, technique)
			}
			return err
		}})
	}
	return options
}
