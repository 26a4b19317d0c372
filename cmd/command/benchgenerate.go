package command

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/internal/generate"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/naming"
)

var benchGenerateCommand = &command{
	name:    "psat bench generate",
	summary: "write seeded instances to compare heuristics on",
	usage:   "psat bench generate [options] --out DIR FAMILY...",
	description: `Each family gets a folder in DIR, with an instance for each size and seed. The
same options give the same files on every machine. Answers that are known by
construction go to DIR/answers.tsv, for psat bench run --expect. Another call
adds to DIR.

Examples:
  psat bench generate all --out instances/
  psat bench generate random planted --size 150..250:50 --count 20 --out instances/`,
	topics:     []topic{familiesTopic()},
	newOptions: func() commandOptions { return new(benchGenerateOptions) },
}

const allFamilies = "all"

func familiesTopic() topic {
	var terms []cdcl.Choice
	for _, f := range generate.Families {
		defaults := strconv.Itoa(f.Size)
		if f.K != 0 {
			defaults += fmt.Sprintf(", with k = %d", f.K)
		}
		terms = append(terms, cdcl.Choice{Name: f.Name, Help: fmt.Sprintf("%s (default: %s)", f.Help, defaults)})
	}
	return topic{"Families", append(terms, cdcl.Choice{Name: allFamilies, Help: "each of these"})}
}

type benchGenerateOptions struct {
	request generate.Request
	folder  generate.Folder
	quiet   bool
}

func (o *benchGenerateOptions) table() []option {
	return []option{
		{
			name: "size", value: "LIST", help: "sizes, in each family's own unit: 200, 100,150 or in steps 100..200:25 (default: the family's)",
			set: into(parseSizes, &o.request.Sizes),
		},
		{
			name: "count", value: "N", help: fmt.Sprintf("instances of each family and size (default: %d)", generate.DefaultCount),
			set: into(countUpTo(generate.MaxInstances), &o.request.Count),
		},
		{
			name: "seed", value: "N", help: "seed of the first of those; the others count up from it (default: 0)",
			set: into(parseSeed, &o.request.Seed),
		},
		{
			name: "k", value: "N", help: "literals in a clause, colours, or the degree of parity's graph",
			set: into(countUpTo(math.MaxUint16), &o.request.K),
		},
		{
			name: "ratio", value: "R", help: "clauses for each variable of k-SAT, or edges for each vertex of colouring (default: the threshold)",
			set: into(parseRatio, &o.request.Ratio),
		},
		{name: "out", aliases: []string{"o"}, value: "DIR", help: "the folder for the instances", set: path(&o.folder.Path)},
		{name: "force", aliases: []string{"f"}, help: "replace files that have other content", set: toggle(&o.folder.Force)},
		{name: "quiet", aliases: []string{"q"}, help: "print nothing", set: toggle(&o.quiet)},
	}
}

// parseSizes reads a list of N, FROM..TO and FROM..TO:STEP.
func parseSizes(value string) (sizes []int, err error) {
	parse := countUpTo(generate.MaxSize)
	for item := range strings.SplitSeq(value, ",") {
		span, stepWord, hasStep := strings.Cut(strings.TrimSpace(item), ":")
		fromWord, toWord, isRange := strings.Cut(span, "..")
		if !isRange {
			toWord = fromWord
		}
		if !hasStep {
			stepWord = "1"
		}
		from, fromErr := parse(fromWord)
		to, toErr := parse(toWord)
		step, stepErr := parse(stepWord)
		if err := cmp.Or(fromErr, toErr, stepErr); err != nil {
			return nil, err
		}
		if from > to || hasStep && !isRange {
			return nil, fmt.Errorf("%q is not a rising range, such as 100..200:25", item)
		}
		count := (to-from)/step + 1
		if count > generate.MaxInstances-len(sizes) {
			return nil, fmt.Errorf("these are more than the limit of %d instances", generate.MaxInstances)
		}
		for i := range count {
			sizes = append(sizes, from+i*step)
		}
	}
	return sizes, nil
}

func parseRatio(value string) (generate.Ratio, error) {
	const one = float64(generate.RatioOne)
	ratio, err := strconv.ParseFloat(value, 64)
	parts := math.Round(ratio * one)
	if err != nil || parts/one != ratio || parts < 1 || parts > float64(generate.MaxRatio) {
		return 0, fmt.Errorf("%q is not a number from 0.001 to %s with at most three decimals", value, generate.MaxRatio)
	}
	return generate.Ratio(parts), nil
}

func (o *benchGenerateOptions) complete(words []string, _ map[string]bool) error {
	names := termNames(familiesTopic().terms)
	if len(words) == 0 {
		return fmt.Errorf("name a family: %s", strings.Join(names, ", "))
	}
	for _, word := range words {
		name, err := oneOf("family", word, names)
		if err != nil {
			return err
		}
		for _, f := range generate.Families {
			if name == f.Name || name == allFamilies {
				o.request.Families = append(o.request.Families, f)
			}
		}
	}
	if o.folder.Path == "" {
		return errors.New("--out must name a folder for the instances")
	}
	return nil
}

func (o *benchGenerateOptions) run(p *process) (exitCode int, err error) {
	o.request.Memory = machine.Memory()
	instances, err := o.request.Instances()
	if err != nil {
		return exitError, err
	}
	o.folder.Outputs = &p.outputs
	written, err := o.folder.Write(p.watch.Context(), instances)
	switch {
	case p.watch.Stopped(err):
		return exitError, fmt.Errorf("%w: the finished instances are kept, and the same command goes on from there", err)
	case err != nil:
		return exitError, err
	case o.quiet:
		return 0, nil
	}
	return 0, p.printText(o.summary(instances, written))
}

// summary has a line for each family, and then says how to go on.
func (o *benchGenerateOptions) summary(instances []generate.Instance, written int) string {
	var text strings.Builder
	const row = "%-12s%9v%7v%7v%9v\n"
	fmt.Fprintf(&text, row, "family", "instances", "SAT", "UNSAT", "unknown")
	for _, f := range generate.Families {
		total, answers := 0, map[generate.Answer]int{}
		for _, in := range instances {
			if in.Family == f {
				total++
				answers[in.Answer()]++
			}
		}
		if total > 0 {
			fmt.Fprintf(&text, row, f.Name, total, answers[generate.Satisfiable], answers[generate.Unsatisfiable], answers[generate.Unknown])
		}
	}
	next := []string{"psat", "bench", "run", "--heuristic", "vsids,jw", "--out", "results"}
	if slices.ContainsFunc(instances, func(in generate.Instance) bool { return in.Answer() != generate.Unknown }) {
		next = append(next, "--expect", o.folder.Table())
	}
	if strings.ContainsAny(o.folder.Path[:1], "-@") {
		next = append(next, "./"+o.folder.Path)
	} else {
		next = append(next, o.folder.Path)
	}
	fmt.Fprintf(&text, "\n%d written, %d there already. To compare heuristics on them:\n", written, len(instances)-written)
	fmt.Fprintf(&text, "  %s\n", naming.Harmless(shellquote.Join(next...)))
	return text.String()
}
