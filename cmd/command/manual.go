package command

import (
	"errors"
	"fmt"
	"strings"

	"github.com/psat/psat/internal/sys/version"
)

var manualCommand = &command{
	name:        "psat manual",
	summary:     "print the manual page",
	usage:       "psat manual",
	description: "The page is for man:\n\n  psat manual | man -l -",
	newOptions:  func() commandOptions { return manualOptions{} },
}

type manualOptions struct{}

func (manualOptions) table() []option { return nil }

func (manualOptions) complete(words []string, _ map[string]bool) error {
	if len(words) > 0 {
		return errors.New("psat manual takes no arguments")
	}
	return nil
}

func (manualOptions) run(p *process) (exitCode int, err error) { return 0, p.printText(manual()) }

// manual returns the help of every command as roff.
func manual() string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH PSAT 1 \"\" \"psat %s\"\n.nh\n.ad l\n.SH NAME\npsat \\- %s\n.SH SYNOPSIS\n", version.String(), solveCommand.summary)
	commands := append([]*command{solveCommand}, subcommands...)
	for _, cmd := range commands {
		for line := range strings.Lines(cmd.usage) {
			fmt.Fprintf(&page, "%s\n.br\n", roff(strings.TrimSpace(line)))
		}
	}
	listed := map[string]bool{}
	for _, cmd := range commands {
		title := strings.ToUpper(cmd.name)
		if cmd == solveCommand {
			title = "DESCRIPTION"
		}
		fmt.Fprintf(&page, ".SH %s\n", title)
		for paragraph := range strings.SplitSeq(cmd.description, "\n\n") {
			if strings.Contains("\n"+paragraph, "\n  ") {
				fmt.Fprintf(&page, ".PP\n.nf\n%s\n.fi\n", roff(paragraph))
			} else {
				fmt.Fprintf(&page, ".PP\n%s\n", roff(paragraph))
			}
		}
		for _, t := range cmd.allTopics() {
			if listed[t.title] || cmd.options() == nil {
				continue
			}
			listed[t.title] = true
			fmt.Fprintf(&page, ".SS %s\n", t.title)
			for _, term := range t.terms {
				fmt.Fprintf(&page, ".TP\n\\fB%s\\fP\n%s\n", roff(term.Name), roff(term.Help))
			}
		}
	}
	page.WriteString(".SH ENVIRONMENT\nEach option is also read from a variable: PSAT_JOBS for \\-\\-jobs, and so on.\n" +
		".SH SEE ALSO\nThe whole manual is in /usr/share/doc/psat, and at https://github.com/seed\\-7647a476/psat.\n")
	return page.String()
}

// roff keeps a text from being read as requests, or set with typographic signs.
func roff(text string) string {
	var out strings.Builder
	for line := range strings.Lines(strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "^", `\(ha`, "~", `\(ti`).Replace(text)) {
		if line[0] == '.' {
			out.WriteString(`\&`)
		}
		for _, r := range line {
			if r < 0x80 {
				out.WriteRune(r)
			} else {
				fmt.Fprintf(&out, `\[u%04X]`, r)
			}
		}
	}
	return out.String()
}
