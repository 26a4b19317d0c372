package command

import (
	_ "embed"
	"errors"
	"slices"
	"strings"
	"text/template"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/portfolio"
)

var completionCommand = &command{
	name:        "psat completion",
	summary:     "print the completions for bash, zsh or fish",
	usage:       "psat completion SHELL",
	description: "To use them at once:\n\n  source <(psat completion bash)",
	newOptions:  func() commandOptions { return new(completionOptions) },
}

type completionOptions struct{ shell string }

func (*completionOptions) table() []option { return nil }

func (o *completionOptions) complete(words []string, _ map[string]bool) error {
	if len(words) != 1 || !slices.Contains([]string{"bash", "zsh", "fish"}, words[0]) {
		return errors.New("name one shell: bash, zsh or fish")
	}
	o.shell = words[0]
	return nil
}

//go:embed completion.tmpl
var completionScripts string

// offer is the words, between spaces, that may follow a command's words or an option.
type offer struct{ After, Words, Options string }

func (o *completionOptions) run(p *process) (exitCode int, err error) {
	var script strings.Builder
	data := struct{ Commands, Values []offer }{commandOffers(), valueOffers()}
	if err := template.Must(template.New("").Parse(completionScripts)).ExecuteTemplate(&script, o.shell, data); err != nil {
		return exitError, err
	}
	return 0, p.printText(script.String())
}

// commandOffers has the longest names first, so that a script can take the first that matches.
func commandOffers() (offers []offer) {
	next := map[string][]string{"psat logic": termNames(tasksTopic().terms), "psat completion": {"bash", "zsh", "fish"}}
	options := map[string][]string{}
	var names []string
	for _, cmd := range append([]*command{solveCommand}, subcommands...) {
		for _, o := range cmd.listed() {
			options[cmd.name] = append(options[cmd.name], dashed(o.name))
		}
		words := strings.Fields(cmd.name)
		for i := range words {
			if name := strings.Join(words[:i+1], " "); !slices.Contains(names, name) {
				before := strings.Join(words[:i], " ")
				names, next[before] = append(names, name), append(next[before], words[i])
			}
		}
	}
	for _, name := range slices.Backward(names) {
		offers = append(offers, offer{name, strings.Join(next[name], " "), strings.Join(options[name], " ")})
	}
	return offers
}

func valueOffers() (offers []offer) {
	for _, o := range []struct {
		option  string
		choices []cdcl.Choice
	}{
		{"heuristic", cdcl.Heuristics()}, {"restart", cdcl.Restarts()}, {"phase", cdcl.Phases()}, {"algorithm", cdcl.Algorithms()},
		{"learn", cdcl.Learning()}, {"backtrack", cdcl.Backtracking()}, {"disable", portfolio.Techniques()},
	} {
		offers = append(offers, offer{After: "--" + o.option, Words: strings.Join(termNames(o.choices), " ")})
	}
	var settings []string
	for _, p := range cdcl.ListParameters() {
		settings = append(settings, p.Name+"=")
	}
	return append(offers, offer{After: "--set", Words: strings.Join(settings, " ")})
}

func termNames(terms []cdcl.Choice) (names []string) {
	for _, term := range terms {
		names = append(names, strings.Fields(term.Name)[0])
	}
	return names
}
