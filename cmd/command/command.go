package command

import (
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/psat/psat/portfolio"
)

// command is psat itself, or a word after it.
type command struct {
	name, summary, usage, description string
	// topics follow the options in its help.
	topics []topic
	// takesStrategy puts the heuristics, restart policies and the like before those.
	takesStrategy bool
	// newOptions returns the command's own type, with nothing set.
	newOptions func() commandOptions
}

// commandOptions is what a command line asks of one command.
type commandOptions interface {
	// table returns the options, bound to the receiver's fields. They are applied in
	// this order, whatever their order on a command line.
	table() []option
	// complete takes the arguments that are not options, and checks the whole. Flagged are
	// the options that the command line gives, as opposed to the variables.
	complete(files []string, flagged map[string]bool) error
	run(p *process) (exitCode int, err error)
}

// options returns the command's table, for its help.
func (c *command) options() []option { return c.newOptions().table() }

// configure checks the whole command line before any work is done.
func (c *command) configure(line *cli.Context, flagged map[string]bool) (commandOptions, error) {
	opts, files := c.newOptions(), line.Args().Slice()
	if err := apply(opts.table(), line, flagged); err != nil {
		return nil, err
	}
	if slices.Contains(files, "") && c != logicCommand {
		return nil, errors.New("the name of a file is empty")
	}
	return opts, opts.complete(files, flagged)
}

// checkRoster refuses settings that no worker can have, and sets the number of workers.
func checkRoster(opts *portfolio.Options) error {
	roster, err := opts.Roster()
	opts.Jobs = len(roster)
	return err
}
