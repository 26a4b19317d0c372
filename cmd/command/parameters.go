package command

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/psat/psat/cdcl"
)

func setOption(parameters *cdcl.Parameters) option {
	return option{
		name: "set", value: "NAME=VALUE", repeated: true,
		help: "set a parameter that psat --list-parameters names; may be repeated, or be a list such as decay=0.8,luby-unit=50",
		set: func(list string) error {
			for setting := range strings.SplitSeq(strings.Trim(list, ","), ",") {
				if err := addSetting(parameters, setting); err != nil {
					return err
				}
			}
			return nil
		},
	}
}

// addSetting checks one NAME=VALUE and appends it, so that it overrides an earlier one.
func addSetting(parameters *cdcl.Parameters, setting string) error {
	if !strings.Contains(setting, "=") {
		return fmt.Errorf("%q is not NAME=VALUE, as in decay=0.8", setting)
	}
	added := cdcl.Parameters(strings.ToLower(setting))
	if err := added.Validate(); err != nil {
		return err
	}
	if *parameters != "" {
		*parameters += ","
	}
	*parameters += added
	return nil
}

// parameterTable has the titles, and a row for each parameter.
func parameterTable() [][]string {
	rows := [][]string{{"name", "default", "range", "status", "scope", "meaning"}}
	for _, p := range cdcl.ListParameters() {
		span, status, scope := shortNumber(p.Min)+" to "+shortNumber(p.Max), "experimental", "worker"
		if p.Whole {
			span += ", whole"
		}
		if p.Stable {
			status = "kept"
		}
		if p.Common {
			scope = "common"
		}
		rows = append(rows, []string{p.Name, shortNumber(p.Default), span, status, scope, p.Help})
	}
	return rows
}

// shortNumber writes 1000 and 1048576 so, but a billion as 1e9.
func shortNumber(x float64) string {
	const longestPlain = 6
	plain := strconv.FormatFloat(x, 'f', -1, 64)
	short := strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(x, 'e', -1, 64))
	if len(plain) <= max(longestPlain, len(short)) {
		return plain
	}
	return short
}

const parameterLegend = `Use --set NAME=VALUE for all workers. One whose scope is "worker" also goes into --worker.
A kept parameter stays for good. A later release may ignore an experimental one, with a warning.
`

type jsonParameter struct {
	Name    string  `json:"name"`
	Default float64 `json:"default"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	Whole   bool    `json:"whole"`
	Kept    bool    `json:"kept"`
	Common  bool    `json:"common"`
	Help    string  `json:"help"`
}

func (p *process) listParameters(asJSON bool) error {
	if !asJSON {
		return p.printText(aligned(parameterTable(), 0) + "\n" + parameterLegend)
	}
	list := struct {
		Format     int             `json:"format"`
		Parameters []jsonParameter `json:"parameters"`
	}{Format: jsonFormat}
	for _, each := range cdcl.ListParameters() {
		list.Parameters = append(list.Parameters, jsonParameter{
			each.Name, each.Default, each.Min, each.Max, each.Whole, each.Stable, each.Common, each.Help,
		})
	}
	object, err := json.Marshal(list)
	if err != nil {
		return err
	}
	return p.printText(string(object) + "\n")
}
