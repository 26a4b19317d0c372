package command

import (
	"time"

	"github.com/psat/psat/portfolio"
)

// These options mean the same in several commands, each of which binds them to its own fields.

func jobsOption(jobs *int) option {
	return option{
		name: "jobs", aliases: []string{"j", "threads"}, value: "N",
		help: "number of threads (default: the CPUs that this process is allowed)",
		set:  into(parseJobs, jobs),
	}
}

func timeOption(limit *time.Duration) option {
	return option{
		name: "time", aliases: []string{"t"}, value: "LIMIT",
		help: "wall-time limit, reading included: seconds, or a duration such as 10m or 1:00:00 (0: none)",
		set:  into(parseDuration, limit),
	}
}

func memoryOption(bytes *int64) option {
	return option{
		name: "memory", value: "SIZE",
		help: "memory limit, such as 8G (default: the cgroup's, the Slurm job's or the machine's)",
		set:  into(parseSize, bytes),
	}
}

func seedOption(seed *uint64) option {
	return option{
		name: "seed", value: "N", help: "seed of the first worker, from which the others' follow (default: 0)",
		set: into(parseSeed, seed),
	}
}

func noMinimizeOption(off *bool) option {
	return option{name: "no-minimize", help: "leave cdcl's learnt clauses as they are derived", set: toggle(off)}
}

func noPureOption(off *bool) option {
	return option{name: "no-pure", help: "turn off dpll's pure-literal rule", set: toggle(off)}
}

func disableOption(off *[]portfolio.Technique) option {
	return option{
		name: "disable", value: "LIST", help: "turn off these techniques",
		set: into(listOf(parseTechnique), off),
	}
}

func noSimplifyOption(off *bool) option {
	return option{name: "no-simplify", aliases: []string{"plain"}, help: "search the formula as it is, with no technique", set: toggle(off)}
}

func strictOption(strict *bool) option {
	return option{name: "strict", help: "make every warning about the input an error", set: toggle(strict)}
}

func relaxedOption(strict *bool) option {
	return option{
		name: "relaxed", rivals: []string{"strict"}, help: "only warn where the header and the clauses disagree (the default; overrides --strict)",
		set: func(value string) error {
			on, err := parseSwitch(value)
			*strict = *strict && !on
			return err
		},
	}
}

func quietOption(quiet *bool) option {
	return option{
		name: "quiet", aliases: []string{"q"}, rivals: []string{"verbose", "statistics"}, help: `print no "c" lines`,
		set: toggle(quiet),
	}
}

func verboseOption(verbose *bool, help string) option {
	return option{
		name: "verbose", aliases: []string{"v"}, help: help,
		set: func(value string) (err error) {
			if value == "2" || value == "3" {
				value = "true"
			}
			*verbose, err = parseSwitch(value)
			return err
		},
	}
}

func noModelOption(noModel *bool) option {
	return option{
		name: "no-model", aliases: []string{"n", "no-witness"}, help: "do not print the model (it is still checked)",
		set: toggle(noModel),
	}
}

func forceOption(force *bool) option {
	return option{
		name: "force", aliases: []string{"f"}, help: "write a proof or another output even over what looks like a formula",
		set: toggle(force),
	}
}

func binaryOption(text *bool) option {
	return option{
		name: "binary", rivals: []string{"no-binary"}, help: "write the proof in binary",
		set: func(value string) error {
			on, err := parseSwitch(value)
			*text = !on
			return err
		},
	}
}

func noBinaryOption(text *bool) option {
	return option{name: "no-binary", rivals: []string{"binary"}, help: "write the proof as text", set: toggle(text)}
}

func outputOption(file *string) option {
	return option{
		name: "output", aliases: []string{"o"}, value: "FILE", help: "write the resulting formula to FILE; .zst, .gz and .xz compress it",
		set: path(file),
	}
}

// into makes an option's setter from a parser and a field.
func into[T any](parse func(string) (T, error), field *T) func(string) error {
	return func(value string) (err error) {
		*field, err = parse(value)
		return err
	}
}

func toggle(field *bool) func(string) error { return into(parseSwitch, field) }

func path(field *string) func(string) error {
	return into(func(value string) (string, error) { return value, nil }, field)
}

// ignoredSwitch is the setter of a switch that has no field.
func ignoredSwitch(value string) error {
	_, err := parseSwitch(value)
	return err
}
