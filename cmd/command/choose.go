package command

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/psat/psat/internal/sys/naming"
)

// isFile reports whether a word names something that could hold a formula.
func isFile(word string) bool {
	info, err := os.Stat(word)
	return err == nil && !info.IsDir()
}

// spellOut rewrites "psat help cluster" and "psat version" as options, unless a formula is named so.
func spellOut(args []string) []string {
	if len(args) > 0 && (args[0] == "help" || args[0] == "version") && !isFile(args[0]) {
		return append(slices.Clone(args[1:]), "--"+args[0])
	}
	return args
}

// chooseCommand returns the command that the first words name, and the others.
// For half a name it returns none, and if help is asked for the list of choices.
func chooseCommand(args []string) (cmd *command, rest []string, help string, err error) {
	var choices strings.Builder
	var seconds []string
	for _, sub := range slices.Concat(subcommands, taskCommands) {
		words := strings.Fields(sub.name)[1:]
		if len(args) >= len(words) && slices.Equal(args[:len(words)], words) {
			return sub, args[len(words):], "", nil
		} else if len(args) > 0 && args[0] == words[0] && sub.summary != "" {
			fmt.Fprintf(&choices, "\n  %-21s%s", sub.name, sub.summary)
			seconds = append(seconds, words[1])
		}
	}
	switch {
	case seconds == nil:
		return solveCommand, args, "", nil
	case slices.Contains(args, "--help") || slices.Contains(args, "-h") || slices.Equal(args[1:], []string{"help"}):
		return nil, nil, fmt.Sprintf("Commands, each with its own --help:%s\n", &choices), nil
	case len(args) > 1 && nearest(args[1], seconds) != "":
		return nil, nil, "", fmt.Errorf("unknown command %s: did you mean psat %s %s?", naming.Printable(args[1]), args[0], nearest(args[1], seconds))
	}
	return nil, nil, "", fmt.Errorf("psat %s needs one more word:%s", args[0], &choices)
}

// firstWords are those of the commands. It is set once their list exists.
var firstWords []string

func init() {
	for _, sub := range subcommands {
		firstWords = append(firstWords, strings.Fields(sub.name)[1])
	}
	firstWords = append(firstWords, "help", "version")
}

// notACommand explains a first word that is no file, and was likely meant as a command.
func notACommand(files []string) error {
	if len(files) == 0 || files[0] == "-" || strings.ContainsAny(files[0], `./\`) || isFile(files[0]) {
		return nil
	}
	var hint string
	switch word := files[0]; {
	case slices.Contains(firstWords, word):
		hint = fmt.Sprintf("a command comes before the options, as in psat %s --help", word)
	case word == "solve" || word == "run":
		hint = "solving needs no command: psat " + naming.Printable(strings.Join(append(files[1:], "FILE")[:max(len(files)-1, 1)], " "))
	case word == "resume" || word == "continue":
		hint = "psat --checkpoint STATE FILE resumes"
	case word == "verify":
		hint = "did you mean psat check?"
	case nearest(word, firstWords) != "":
		hint = fmt.Sprintf("did you mean psat %s?", nearest(word, firstWords))
	default:
		return nil
	}
	return fmt.Errorf("%s: no such file or command: %s", naming.Printable(files[0]), hint)
}
