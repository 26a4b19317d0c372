package command

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/psat/psat/cdcl"
)

// workerKey is a part of a worker's spec. Format returns "" for what goes without saying.
type workerKey struct {
	name   string
	parse  func(worker *cdcl.Strategy, value string) error
	format func(worker *cdcl.Strategy) string
}

var workerKeys = []workerKey{
	namedKey("algorithm", parseAlgorithm, func(w *cdcl.Strategy) *cdcl.Algorithm { return &w.Algorithm }),
	namedKey("heuristic", parseHeuristic, func(w *cdcl.Strategy) *cdcl.Heuristic { return &w.Heuristic }),
	namedKey("restart", parseRestart, func(w *cdcl.Strategy) *cdcl.Restart { return &w.Restart }),
	namedKey("phase", parsePhase, func(w *cdcl.Strategy) *cdcl.Phase { return &w.Phase }),
	namedKey("learn", parseLearn, func(w *cdcl.Strategy) *cdcl.Learn { return &w.Learn }),
	namedKey("backtrack", parseBacktrack, func(w *cdcl.Strategy) *cdcl.Backtrack { return &w.Backtrack }),
	switchKey("minimize", func(w *cdcl.Strategy) *bool { return &w.NoMinimize }),
	switchKey("pure", func(w *cdcl.Strategy) *bool { return &w.NoPure }),
	{
		"seed",
		func(w *cdcl.Strategy, value string) (err error) { w.Seed, err = parseSeed(value); return err },
		func(w *cdcl.Strategy) string { return strconv.FormatUint(w.Seed, 10) },
	},
}

func namedKey[Name ~string](name string, parse func(string) (Name, error), field func(*cdcl.Strategy) *Name) workerKey {
	return workerKey{
		name,
		func(w *cdcl.Strategy, value string) (err error) { *field(w), err = parse(value); return err },
		func(w *cdcl.Strategy) string { return string(*field(w)) },
	}
}

// switchKey is for what is on unless its field is set.
func switchKey(name string, off func(*cdcl.Strategy) *bool) workerKey {
	return workerKey{
		name,
		func(w *cdcl.Strategy, value string) error {
			on, err := parseSwitch(value)
			*off(w) = !on
			return err
		},
		func(w *cdcl.Strategy) string {
			if *off(w) {
				return "false"
			}
			return ""
		},
	}
}

// parseWorker reads what formatWorker writes.
func parseWorker(spec string, defaultSeed uint64) (cdcl.Strategy, error) {
	worker := cdcl.Strategy{Seed: defaultSeed}
	for part := range strings.SplitSeq(strings.Trim(spec, ","), ",") {
		if err := parseWorkerPart(&worker, part); err != nil {
			return worker, err
		}
	}
	return worker, nil
}

// parseWorkerPart takes one of the keys, or a parameter that a worker can have for itself.
func parseWorkerPart(worker *cdcl.Strategy, part string) error {
	word, value, ok := strings.Cut(part, "=")
	if !ok {
		return fmt.Errorf("%q is not KEY=VALUE, as in heuristic=dlis,restart=luby,seed=3", part)
	}
	name := strings.ToLower(word)
	var keys, parameters []string
	for _, key := range workerKeys {
		if key.name == name {
			return key.parse(worker, value)
		}
		keys = append(keys, key.name)
	}
	for _, p := range cdcl.ListParameters() {
		if p.Name == name && p.Common {
			return fmt.Errorf("%s is common to all workers: give it to --set", name)
		} else if p.Name == name {
			return addSetting(&worker.Parameters, part)
		}
		parameters = append(parameters, p.Name)
	}
	if near := nearest(word, slices.Concat(keys, parameters)); near != "" {
		return fmt.Errorf("unknown key %q: did you mean %q?", word, near)
	}
	return fmt.Errorf("unknown key %q: choose from %s, or from psat --list-parameters", word, strings.Join(keys, ", "))
}

func formatWorker(worker cdcl.Strategy) string {
	var parts []string
	for _, key := range workerKeys {
		if value := key.format(&worker); value != "" {
			parts = append(parts, key.name+"="+value)
		}
	}
	if worker.Parameters != "" {
		parts = append(parts, string(worker.Parameters))
	}
	return strings.Join(parts, ",")
}
