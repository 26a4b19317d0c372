package command

import (
	"fmt"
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
		options = append(options, cdcl.Choice{Name: o.spelling(), Help: o.help})
	}
	return topic{"Options of " + cmd.name, options}
}

// allTopics starts with the options.
func (c *command) allTopics() []topic {
	topics := []topic{optionsOf(c)}
	if c.takesStrategy {
		topics = append(topics, strategyTopics()...)
	}
	return append(topics, c.topics...)
}

// strategyTopics must not be kept in a variable: a program may register heuristics and
// restart policies in its main function.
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
	topics := cmd.allTopics()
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
