package command

import (
	"slices"
	"strings"
	"testing"
)

func helpOf(t *testing.T, name, flag string) string {
	t.Helper()
	_, opts, text, err := parse(append(strings.Fields(name)[1:], flag))
	if opts != nil || err != nil {
		t.Fatalf("%s %s prints no help: %v", name, flag, err)
	}
	return text
}

func TestShortHelpFitsAScreen(t *testing.T) {
	names := []string{"psat", "psat bench", "psat cluster"}
	for _, cmd := range slices.Concat(subcommands, taskCommands) {
		names = append(names, cmd.name)
	}
	for _, name := range names {
		text := helpOf(t, name, "-h")
		lines := strings.Split(text, "\n") // the last is the prompt's
		if len(lines) > 24 || slices.ContainsFunc(lines, func(line string) bool { return len(line) > 80 }) {
			t.Errorf("%s -h does not fit: give it fewer options in mostUsed\n%s", name, text)
		}
		if !strings.Contains(text, name) || !strings.Contains(text, " --help") {
			t.Errorf("%s -h does not point to --help:\n%s", name, text)
		}
	}
}

func TestEachHelpHasItsOptions(t *testing.T) {
	for _, cmd := range append([]*command{solveCommand}, subcommands...) {
		short, whole := helpOf(t, cmd.name, "-h"), helpOf(t, cmd.name, "--help")
		for _, name := range mostUsed[cmd.name] {
			if !strings.Contains(short, " --"+name+" ") {
				t.Errorf("%s -h lacks --%s", cmd.name, name)
			}
		}
		for _, o := range cmd.listed() {
			if !strings.Contains(whole, o.spelling()) || !strings.Contains(whole, o.help) {
				t.Errorf("%s --help lacks %s", cmd.name, o.spelling())
			}
		}
	}
}
