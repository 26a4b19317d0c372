// Command psat is a parallel portfolio SAT solver. Run "psat --help" for its
// options.
package main

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"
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
	code, err := run(os.Args[1:], time.Now())
	if err != nil {
		fmt.Fprintln(os.Stderr, "psat: error:", err)
		code = exitError
	}
	os.Exit(code)
}

func run(args []string, started time.Time) (code int, err error) {
	cmd, args, err := chooseCommand(args)
	if cmd == nil {
		return 0, err
	}
	app := &cli.App{
		Name:                      cmd.name,
		Usage:                     cmd.summary,
		UsageText:                 cmd.usage,
		Description:               cmd.description,
		Version:                   version(),
		CustomAppHelpTemplate:     helpTemplate(cmd),
		Flags:                     flags(cmd.options),
		HideHelpCommand:           true,
		DisableSliceFlagSeparator: true,
		OnUsageError:              func(_ *cli.Context, err error, _ bool) error { return err },
		Action: func(c *cli.Context) error {
			cfg, err := configure(cmd, c)
			if err != nil {
				return err
			}
			if !cmd.delegates {
				cfg.fitRuntime()
			}
			code, err = cmd.run(newJob(cfg, started))
			return err
		},
	}
	cli.VersionFlag = &cli.BoolFlag{Name: "version"} // -v is --verbose
	cli.VersionPrinter = func(*cli.Context) { fmt.Printf("psat %s (%s)\n", app.Version, runtime.Version()) }
	if args, err = normalize(cmd.options, args); err == nil {
		err = app.Run(append([]string{"psat"}, args...))
	}
	return code, err
}

// chooseCommand returns the command that the first words name, and the others.
// For half a name it returns none, and lists the choices if help is asked for.
func chooseCommand(args []string) (cmd *command, rest []string, err error) {
	var begun []*command
	for _, sub := range slices.Concat(subcommands, taskCommands) {
		words := strings.Fields(sub.name)[1:]
		if len(args) >= len(words) && slices.Equal(args[:len(words)], words) {
			return sub, args[len(words):], nil
		} else if len(args) > 0 && args[0] == words[0] && sub.summary != "" {
			begun = append(begun, sub)
		}
	}
	if len(begun) == 0 {
		return solveCommand, args, nil
	}
	var choices strings.Builder
	for _, sub := range begun {
		fmt.Fprintf(&choices, "\n  %-21s%s", sub.name, sub.summary)
	}
	if slices.Contains(args, "--help") || slices.Contains(args, "-h") {
		_, err := fmt.Printf("Commands, each with its own --help:%s\n", &choices)
		return nil, nil, err
	}
	return nil, nil, fmt.Errorf("psat %s needs one more word:%s", args[0], &choices)
}

// release is set by the linker for a packaged binary.
var release string

// version is that, or else the module's version if the Go tool recorded one.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
