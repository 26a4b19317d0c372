package main

import (
	"errors"
	"slices"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/portfolio"
)

// allOptions are applied in this order, whatever their order on a command line.
// Each command takes some of them.
var allOptions = []option{
	{
		name: "jobs", aliases: []string{"j", "threads"}, value: "N",
		help: "number of threads (default: the CPUs that this process is allowed)",
		set:  into(parseJobs, func(c *config) *int { return &c.Jobs }),
	},
	{
		name: "time", aliases: []string{"t"}, value: "LIMIT",
		help: "wall-time limit, reading included: seconds, or a duration such as 10m or 1:00:00 (0: none)",
		set:  into(parseDuration, func(c *config) *time.Duration { return &c.timeout }),
	},
	{
		name: "memory", value: "SIZE",
		help: "memory limit, such as 8G (default: the cgroup's, the Slurm job's or the machine's)",
		set:  into(parseSize, func(c *config) *int64 { return &c.Memory }),
	},
	{
		name: "conflicts", aliases: []string{"c"}, value: "N", help: "stop when each worker has had N conflicts",
		set: into(parseLimit, func(c *config) *int64 { return &c.MaxConflicts }),
	},
	{
		name: "decisions", aliases: []string{"d"}, value: "N", help: "stop when each worker has made N decisions",
		set: into(parseLimit, func(c *config) *int64 { return &c.MaxDecisions }),
	},
	{
		name: "ticks", value: "N", help: "stop when each worker has spent N ticks, psat's unit of work",
		set: into(parseLimit, func(c *config) *int64 { return &c.MaxTicks }),
	},
	{
		name: "checkpoint", value: "FILE", help: "resume from FILE if it exists; save to it now and then, on SIGUSR1, and when stopped",
		set: path(func(c *config) *string { return &c.Checkpoint.Path }),
	},
	{
		name: "checkpoint-interval", value: "TIME", help: "time between those saves (default: 10m; 0: none)",
		set: func(c *config, value string) (err error) {
			if c.Checkpoint.Interval, err = parseDuration(value); c.Checkpoint.Interval == 0 {
				c.Checkpoint.Interval = never
			}
			return err
		},
	},
	{
		name: "assume", value: "LITERALS", repeated: true, spaced: true,
		help: `solve with these literals true, such as "1 -3", and print those that fail; may be repeated`,
		set: func(c *config, value string) error {
			lits, err := parseLiterals(value)
			c.assumptions = append(append([]cnf.Lit{}, c.assumptions...), lits...)
			return err
		},
	},
	{
		name: "all", rivals: []string{"max-models"}, help: `list every model, projected on the variables of "c ind" and "c p show" lines`,
		set: toggle(func(c *config) *bool { return &c.all }),
	},
	{
		name: "max-models", rivals: []string{"all"}, value: "N", help: "like --all, but stop after N models",
		set: into(parseModels, func(c *config) *int64 { return &c.maxModels }),
	},
	{
		name: "any", help: "take the queries of iCNF for cubes: stop at the first model, and say unsatisfiable only if all are",
		set: toggle(func(c *config) *bool { return &c.anyCube }),
	},
	{name: "default", help: "expect neither answer, whatever PSAT_SAT and PSAT_UNSAT say", set: func(_ *config, value string) error {
		_, err := parseSwitch(value)
		return err
	}},
	{name: "sat", rivals: []string{"unsat", "default"}, help: "expect a satisfiable formula: --heuristic defaults to stable", set: preset("stable")},
	{name: "unsat", rivals: []string{"sat", "default"}, help: "expect an unsatisfiable formula: --heuristic defaults to focused", set: preset("focused")},
	{
		name: "heuristic", value: "LIST", help: "decision heuristics, dealt round the workers",
		set: into(listOf(parseHeuristic), func(c *config) *[]cdcl.Heuristic { return &c.Heuristics }),
	},
	{
		name: "restart", value: "LIST", help: "restart policies, dealt round the workers",
		set: into(listOf(parseRestart), func(c *config) *[]cdcl.Restart { return &c.Restarts }),
	},
	{
		name: "phase", value: "LIST", help: "ways to choose a decision's value, dealt round the workers",
		set: into(listOf(parsePhase), func(c *config) *[]cdcl.Phase { return &c.Phases }),
	},
	{
		name: "algorithm", value: "LIST", help: "enumerate, dpll or cdcl, dealt round the workers",
		set: into(listOf(parseAlgorithm), func(c *config) *[]cdcl.Algorithm { return &c.Algorithms }),
	},
	{
		name: "learn", value: "LIST", help: "ways for cdcl to learn, dealt round the workers",
		set: into(listOf(parseLearn), func(c *config) *[]cdcl.Learn { return &c.Learning }),
	},
	{
		name: "backtrack", value: "LIST", help: "ways for cdcl to backtrack, dealt round the workers",
		set: into(listOf(parseBacktrack), func(c *config) *[]cdcl.Backtrack { return &c.Backtracking }),
	},
	{name: "no-minimize", help: "leave cdcl's learnt clauses as they are derived", set: toggle(func(c *config) *bool { return &c.NoMinimize })},
	{name: "no-pure", help: "turn off dpll's pure-literal rule", set: toggle(func(c *config) *bool { return &c.NoPure })},
	{
		name: "order", value: "LITERALS", help: `decide in this order and with these signs, such as "3 -1"; with --heuristic, break its ties so`,
		set: into(parseLiterals, func(c *config) *[]cnf.Lit { return &c.Order }),
	},
	{
		name: "seed", value: "N", help: "seed of the first worker, from which the others' follow (default: 0)",
		set: into(parseSeed, func(c *config) *uint64 { return &c.Seed }),
	},
	{
		name: "worker", value: "SPEC", repeated: true,
		help: "one worker, as heuristic=H,seed=N and likewise restart, phase, algorithm, learn, backtrack, minimize=false, pure=false; may be repeated",
		set: func(c *config, value string) error {
			worker, err := parseWorker(value, c.Seed+uint64(len(c.Workers)))
			c.Workers = append(c.Workers, worker)
			return err
		},
	},
	{name: "no-share", help: "do not trade learnt clauses", set: toggle(func(c *config) *bool { return &c.NoShare })},
	{
		name: "disable", value: "LIST", help: "turn off these techniques",
		set: into(listOf(parseTechnique), func(c *config) *[]portfolio.Technique { return &c.Disable }),
	},
	{name: "no-simplify", aliases: []string{"plain"}, help: "search the formula as it is, with no technique", set: toggle(func(c *config) *bool { return &c.NoSimplify })},
	{
		name: "shrink", value: "N", help: "0 turns off the shrinking of learnt clauses; 1 to 3 leave it on",
		set: func(c *config, value string) error {
			level, err := parseCount(value, 0, 3)
			c.NoShrink = level == 0
			return err
		},
	},
	{
		name: "deterministic", help: "repeat the answer, model and counters exactly, whatever the load and the cores",
		set: toggle(func(c *config) *bool { return &c.Deterministic }),
	},
	{name: "pin", help: "bind each worker to a CPU, physical cores first", set: toggle(func(c *config) *bool { return &c.Pin })},
	{name: "strict", help: "make every warning about the input an error", set: toggle(func(c *config) *bool { return &c.strict })},
	{
		name: "relaxed", rivals: []string{"strict"}, help: "only warn where the header and the clauses disagree (the default; overrides --strict)",
		set: func(c *config, value string) error {
			on, err := parseSwitch(value)
			c.strict = c.strict && !on
			return err
		},
	},
	{
		name: "quiet", aliases: []string{"q"}, rivals: []string{"verbose", "statistics"}, help: `print no "c" lines`,
		set: toggle(func(c *config) *bool { return &c.quiet }),
	},
	{
		name: "verbose", aliases: []string{"v"}, help: "report more, and more often; =1 to =3 mean the same",
		set: func(c *config, value string) (err error) {
			if value == "2" || value == "3" {
				value = "true"
			}
			c.verbose, err = parseSwitch(value)
			return err
		},
	},
	{
		name: "statistics", aliases: []string{"s"}, help: "end the report with all counters, as --verbose does",
		set: toggle(func(c *config) *bool { return &c.statistics }),
	},
	{
		name: "no-model", aliases: []string{"n", "no-witness"}, help: "do not print the model (it is still checked)",
		set: toggle(func(c *config) *bool { return &c.noModel }),
	},
	{name: "json", help: "print one JSON object and nothing else", set: toggle(func(c *config) *bool { return &c.json })},
	{
		name: "result", value: "FILE", help: "also write the answer to FILE, in MiniSat's format",
		set: path(func(c *config) *string { return &c.result }),
	},
	{
		name: "proof", value: "FILE", help: "write a DRAT proof, as a second file does; .zst, .gz and .xz compress it",
		set: path(func(c *config) *string { return &c.proof }),
	},
	{name: "lrat", help: "make the proof trimmed LRAT, which is checked first and has no new variables", set: toggle(func(c *config) *bool { return &c.lrat })},
	{
		name: "extended", help: "let --lrat define new variables, which some formulas need and Lean does not take",
		set: toggle(func(c *config) *bool { return &c.extended }),
	},
	{
		name: "force", aliases: []string{"f"}, help: "write a proof or another output even over what looks like a formula",
		set: toggle(func(c *config) *bool { return &c.force }),
	},
	{
		name: "verify", help: "check the proof before printing an unsatisfiable answer",
		set: toggle(func(c *config) *bool { return &c.verify }),
	},
	{
		name: "lrat-out", value: "FILE", help: "write the needed part of a DRAT proof as LRAT, by default as text",
		set: func(c *config, value string) error { c.output, c.TextProof = value, true; return nil },
	},
	{
		name: "binary", rivals: []string{"no-binary"}, help: "write the proof in binary",
		set: func(c *config, value string) error {
			on, err := parseSwitch(value)
			c.TextProof = !on
			return err
		},
	},
	{name: "no-binary", rivals: []string{"binary"}, help: "write the proof as text", set: toggle(func(c *config) *bool { return &c.TextProof })},
	{
		name: "minimal", help: "find a core from which no clause can be dropped",
		set: toggle(func(c *config) *bool { return &c.minimal }),
	},
	{
		name: "extend", help: "turn a model of a simplified formula into one of the original",
		set: toggle(func(c *config) *bool { return &c.extend }),
	},
	{name: "ascii", help: "write normal forms with ! & |", set: toggle(func(c *config) *bool { return &c.ascii })},
	{
		name: "output", aliases: []string{"o"}, value: "FILE", help: "write the resulting formula to FILE; .zst, .gz and .xz compress it",
		set: path(func(c *config) *string { return &c.output }),
	},
}

// only returns the options with these names.
func only(names ...string) []option {
	return slices.DeleteFunc(slices.Clone(allOptions), func(o option) bool { return !slices.Contains(names, o.name) })
}

// allBut returns the options without these names.
func allBut(names ...string) []option {
	return slices.DeleteFunc(slices.Clone(allOptions), func(o option) bool { return slices.Contains(names, o.name) })
}

// into makes an option's setter from a parser and a field.
func into[T any](parse func(string) (T, error), field func(*config) *T) func(*config, string) error {
	return func(c *config, value string) (err error) {
		*field(c), err = parse(value)
		return err
	}
}

func toggle(field func(*config) *bool) func(*config, string) error { return into(parseSwitch, field) }

func path(field func(*config) *string) func(*config, string) error {
	return into(func(value string) (string, error) { return value, nil }, field)
}

func preset(heuristic cdcl.Heuristic) func(*config, string) error {
	return func(c *config, value string) error {
		on, err := parseSwitch(value)
		if on && c.Heuristics != nil {
			return errors.New("cannot be combined with --sat")
		}
		if on {
			c.Heuristics = []cdcl.Heuristic{heuristic}
		}
		return err
	}
}
