// Command psat is a parallel portfolio SAT solver. Run "psat --help" for its
// options.
package main

import (
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/psat/psat/internal/sys/naming"
	"github.com/psat/psat/internal/sys/stop"
	"github.com/psat/psat/internal/sys/version"
)

// exitError is the exit code of every failure. The others are cnf.Status values.
const exitError = 1

// command is psat itself, or a word after it.
type command struct {
	name, summary, usage, description string
	options                           []option
	// topics follow the options in its help.
	topics []topic
	// files takes the arguments that are not options. The first is the input.
	files func(cfg *config, files []string) error
	run   func(*job) (exitCode int, err error)
	// delegates says that other processes do the solving, or none.
	delegates bool
}

var subcommands = []*command{
	checkCommand, coreCommand, simplifyCommand, logicCommand, explainCommand,
	benchRunCommand, benchStatusCommand, benchReportCommand, clusterSolveCommand, clusterStatusCommand, clusterResultCommand,
	manualCommand, completionCommand,
}

// taskCommands are called by psat's own scripts, and are in no list.
var taskCommands = []*command{benchTaskCommand, clusterTaskCommand}

func main() {
	p := newProcess()
	code, err := stop.Await(p.watch, lastGrace, func() (int, error) { return p.run(os.Args[1:]) })
	p.outputs.Close()
	if err != nil {
		p.complain("error", naming.Message(err))
		code = exitError
	}
	os.Exit(code)
}

func (p *process) run(args []string) (code int, err error) {
	cmd, cfg, text, err := parse(args)
	if err != nil {
		return exitError, err
	} else if cfg == nil {
		return 0, p.printText(text)
	}
	if !cmd.delegates {
		if warning := cfg.fitThreads(); warning != "" {
			p.complain("warning", warning)
		}
		cfg.fitRuntime()
	}
	return cmd.run(p.newJob(cfg))
}

// parse returns what a command line asks for, or else the help or the version to print.
func parse(args []string) (cmd *command, cfg *config, text string, err error) {
	cmd, args, text, err = chooseCommand(spellOut(args))
	if cmd == nil {
		return nil, nil, text, err
	}
	args, flagged, err := normalize(cmd.options, args)
	if err != nil {
		return nil, nil, "", err
	}
	var printed strings.Builder
	app := &cli.App{
		Name:                      cmd.name,
		Usage:                     cmd.summary,
		UsageText:                 cmd.usage,
		Description:               cmd.description,
		Version:                   version.String(),
		Writer:                    &printed,
		CustomAppHelpTemplate:     helpTemplate(cmd),
		Flags:                     flags(cmd.options),
		HideHelpCommand:           true,
		DisableSliceFlagSeparator: true,
		OnUsageError:              func(_ *cli.Context, err error, _ bool) error { return err },
		Action: func(c *cli.Context) (err error) {
			cfg, err = configure(cmd, c, flagged)
			return err
		},
	}
	cli.VersionFlag = &cli.BoolFlag{Name: "version"} // -v is --verbose
	cli.VersionPrinter = func(*cli.Context) { fmt.Fprintf(&printed, "psat %s (%s)\n", app.Version, runtime.Version()) }
	err = app.Run(append([]string{"psat"}, args...))
	return cmd, cfg, printed.String(), err
}
