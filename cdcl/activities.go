package cdcl

import "github.com/psat/psat/internal/sys/meter"

// These are the worker's rows in the table of time and yield.
var (
	searching   = meter.Activity{Name: "search", Unit: "conflicts"}
	reducing    = meter.Activity{Name: "reduce", Unit: "clauses forgotten"}
	vivifying   = meter.Activity{Name: "vivify", Unit: "clauses shortened"}
	walking     = meter.Activity{Name: "walk", Unit: "flips"}
	tryingLucky = meter.Activity{Name: "lucky", Unit: "propagations"}
	exchanging  = meter.Activity{Name: "exchange", Unit: "clauses imported"}
	loading     = meter.Activity{Name: "load", Unit: "clauses loaded"}
)
