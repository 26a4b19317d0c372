package command

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/urfave/cli/v2"

	"github.com/psat/psat/internal/sys/naming"
)

// option is the one definition of a flag, from which its parsing, its variable,
// its help and its row in the reference page all come.
type option struct {
	name    string
	aliases []string // one letter, or another long name
	value   string   // the placeholder; empty for a switch
	help    string
	// A repeated option's variable holds several values, between spaces unless
	// its values are spaced themselves.
	repeated, spaced bool
	// unlisted options are in no help, and have no variable.
	unlisted bool
	// rivals are the options whose flags silence this one's variable.
	rivals []string
	// set applies the option. A switch is given "true" or "false".
	set func(value string) error
}

// builtIn options belong to every command, and have no variable.
var builtIn = []option{
	{name: "h", help: "show the most used options"},
	{name: "help", help: "show the whole help"},
	{name: "version", help: "show the version"},
}

func (o *option) variable() string {
	return "PSAT_" + strings.ToUpper(strings.ReplaceAll(o.name, "-", "_"))
}

// spelling is how the help names the option, such as "-t, --time LIMIT".
func (o *option) spelling() string {
	names := append([]string{o.name}, o.aliases...)
	slices.SortStableFunc(names, func(a, b string) int { return min(len(a), 2) - min(len(b), 2) })
	for i, name := range names {
		names[i] = dashed(name)
	}
	return strings.TrimSpace(strings.Join(names, ", ") + " " + o.value)
}

// listed returns the options that a command's help shows.
func (c *command) listed() []option {
	return slices.DeleteFunc(slices.Concat(c.options(), builtIn), func(o option) bool { return o.unlisted })
}

func flags(options []option) []cli.Flag {
	var list []cli.Flag
	for _, o := range options {
		switch {
		case o.unlisted:
			list = append(list, &cli.StringFlag{Name: o.name})
		case o.repeated:
			list = append(list, &cli.StringSliceFlag{Name: o.name, EnvVars: []string{o.variable()}})
		default:
			list = append(list, &cli.StringFlag{Name: o.name, EnvVars: []string{o.variable()}})
		}
	}
	return list
}

// apply sets every option that the command line or the environment gives. An
// empty variable counts as unset.
func apply(options []option, c *cli.Context, flagged map[string]bool) error {
	for _, o := range options {
		if !flagged[o.name] && slices.ContainsFunc(o.rivals, func(name string) bool { return flagged[name] }) {
			continue
		}
		values := []string{c.String(o.name)}
		if o.spaced {
			values = c.StringSlice(o.name)
		} else if o.repeated {
			values = strings.Fields(strings.Join(c.StringSlice(o.name), " "))
		}
		for _, value := range values {
			if value == "" {
				continue
			}
			if err := o.set(value); err != nil {
				if !flagged[o.name] {
					return fmt.Errorf("%s: %w", o.variable(), err)
				}
				return fmt.Errorf("--%s: %w", o.name, err)
			}
		}
	}
	return nil
}

// normalize rewrites a command line in the habits of other solvers (options
// after files, -j16, -qn, --no-quiet) as "--name=value ... -- files", which the library
// reads. It also returns the names of the options.
func normalize(options []option, args []string) (normal []string, flagged map[string]bool, err error) {
	options, flagged = slices.Concat(options, builtIn), map[string]bool{}
	var named, files []string
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if arg == "--" {
			files = append(files, args...)
			break
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			files = append(files, arg)
			continue
		}
		o, value, attached := match(options, arg)
		switch {
		case o == nil:
			return nil, nil, unknownOption(options, arg)
		case o.value == "" && !attached:
			if value != "" {
				args = append([]string{"-" + value}, args...)
			}
			value = "true"
		case !attached && value == "" && len(args) > 0:
			value, args = args[0], args[1:]
		}
		if value == "" {
			return nil, nil, fmt.Errorf("--%s needs a value", o.name)
		}
		named, flagged[o.name] = append(named, "--"+o.name+"="+value), true
	}
	if slices.Contains(named, "--help=true") {
		files = nil // the library would take one for a topic
	}
	return slices.Concat(named, []string{"--"}, files), flagged, nil
}

// match finds the option that an argument names. Attached says that the rest
// came after "="; otherwise it is what follows a one-letter option.
func match(options []option, arg string) (o *option, rest string, attached bool) {
	lookUp := func(name string) *option {
		for i := range options {
			if options[i].name == name || slices.Contains(options[i].aliases, name) {
				return &options[i]
			}
		}
		return nil
	}
	name, rest, attached := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
	if o := lookUp(name); o != nil {
		return o, rest, attached
	}
	if positive, negated := strings.CutPrefix(arg, "--no-"); negated {
		if o := lookUp(positive); o != nil && o.value == "" {
			return o, "false", true
		}
	}
	if arg[1] == '-' {
		return nil, "", false
	}
	o, rest = lookUp(arg[1:2]), arg[2:]
	if o == nil {
		return nil, "", false
	}
	// "-j16" and "-qn" are meant; "-jbos" and "-quite" are slips.
	if o.value != "" {
		if strings.IndexAny(rest, "0123456789.") != 0 {
			return nil, "", false
		}
	} else if next, _, _ := match(options, "-"+rest); next == nil {
		return nil, "", false
	}
	return o, rest, false
}

func unknownOption(options []option, arg string) error {
	given, _, _ := strings.Cut(arg, "=")
	var names []string
	for _, o := range options {
		names = append(append(names, o.name), o.aliases...)
	}
	if near := nearest(strings.TrimLeft(given, "-"), names); near != "" {
		return fmt.Errorf("unknown option %s: did you mean %s?", naming.Printable(given), dashed(near))
	}
	return fmt.Errorf("unknown option %s: see psat --help", naming.Printable(given))
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// nearest returns the name that a mistyped word most likely stands for, or "".
func nearest(word string, names []string) (near string) {
	word = strings.ToLower(word)
	least := min(len(word)/2, 3) + 1
	for _, name := range names {
		distance := levenshtein.ComputeDistance(word, name)
		if len(word) >= 3 && strings.HasPrefix(name, word) {
			distance = min(distance, 1)
		}
		if distance < least {
			near, least = name, distance
		}
	}
	return near
}
