package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/portfolio"
)

// topic is a list of terms, in the help and in the reference page.
type topic struct {
	title string
	terms []cdcl.Choice
}

func optionsOf(cmd *command) topic {
	var options []cdcl.Choice
	for _, o := range cmd.listed() {
		names := append([]string{o.name}, o.aliases...)
		slices.SortStableFunc(names, func(a, b string) int { return min(len(a), 2) - min(len(b), 2) })
		for i, name := range names {
			names[i] = dashed(name)
		}
		options = append(options, cdcl.Choice{Name: strings.TrimSpace(strings.Join(names, ", ") + " " + o.value), Help: o.help})
	}
	return topic{"Options of " + cmd.name, options}
}

func strategyTopics() []topic {
	return []topic{
		{"Heuristics", cdcl.Heuristics()},
		{"Restart policies", cdcl.Restarts()},
		{"Phases", cdcl.Phases()},
		{"Algorithms", cdcl.Algorithms()},
		{"Ways to learn", cdcl.Learning()},
		{"Ways to backtrack", cdcl.Backtracking()},
	}
}

func techniquesTopic() topic { return topic{"Techniques", portfolio.Techniques()} }

func helpTemplate(cmd *command) string {
	topics := append([]topic{optionsOf(cmd)}, cmd.topics...)
	if cmd == solveCommand {
		commands := topic{title: "Commands, each with its own --help"}
		for _, sub := range subcommands {
			commands.terms = append(commands.terms, cdcl.Choice{Name: sub.name, Help: sub.summary})
		}
		topics = append([]topic{commands}, topics...)
	}
	var text strings.Builder
	text.WriteString("{{.Name}}: {{.Usage}}\n\nUsage: {{.UsageText}}\n\n{{.Description}}\n")
	for _, t := range topics {
		fmt.Fprintf(&text, "\n%s:\n", t.title)
		for _, term := range t.terms {
			fmt.Fprintf(&text, "  %s\t%s\n", term.Name, term.Help)
		}
	}
	return text.String()
}
