package param

import "slices"

// The table of all parameters. A name stays here for good, even once it has no effect.
// The ranges are as wide as still makes sense, and every value in them gives right answers.

const (
	kilo = 1 << 10
	mega = 1 << 20
	giga = 1 << 30
)

func (v *Values) table() []Parameter {
	common := slices.Concat(v.Sharing.table(), v.Simplifier.table())
	for i := range common {
		common[i].Common = true
	}
	return append(v.Search.table(), common...)
}

func (s *Search) table() []Parameter {
	return []Parameter{
		kept(number(&s.Decay, "decay", 0.95, 0.01, 1, "what a conflict leaves of each VSIDS activity")),
		number(&s.StepFirst, "step-first", 0.4, 0, 1, "the first step size of chb and lrb: the weight of a new reward"),
		number(&s.StepFinal, "step-final", 0.06, 0, 1, "the least that the step size falls to"),
		number(&s.StepFall, "step-fall", 1e-6, 0, 1, "by how much the step size falls with each conflict"),
		number(&s.CHBMultiplier, "chb-multiplier", 0.9, 0, 1, "the reward of chb for a propagation without a conflict, against 1 for one with"),
		number(&s.LRBLocality, "lrb-locality", 0.95, 0.01, 1, "what a conflict leaves of an unassigned variable's score in lrb"),
		whole(&s.MOMSWeight, "moms-weight", 10, 0, 20, "k in the score of moms, (f(x) + f(-x)) 2^k + f(x) f(-x)"),
		number(&s.BumpRate, "bump-rate", 10, 0, 1e6, "decisions for each conflict from which the reason side is not bumped"),
		whole(&s.BumpLimit, "bump-limit", 10, 1, 100, "by what factor the reason side may multiply the bumped variables"),
		whole(&s.MinimizeDepth, "minimize-depth", 1000, 0, 10_000, "how many reasons deep minimization looks"),
		whole(&s.ChronoLevels, "chrono-levels", 100, 0, giga, "the longest backjump of the mixed way to backtrack"),

		kept(number(&s.LubyUnit, "luby-unit", 100, 1, 1e9, "conflicts in the shortest run between luby restarts")),
		kept(number(&s.ReluctantUnit, "reluctant-unit", 1024, 1, 1e9, "conflicts in the shortest run between reluctant restarts")),
		number(&s.ReluctantLimit, "reluctant-limit", mega, 1, 1e15, "conflicts in the longest such run, after which the sequence starts again"),
		kept(number(&s.GeometricUnit, "geometric-unit", 100, 1, 1e9, "conflicts before the first geometric restart")),
		kept(number(&s.GeometricFactor, "geometric-factor", 1.5, 1, 100, "how many times as long each geometric run is as the last")),
		kept(number(&s.RestartMargin, "restart-margin", 1.1, 0.5, 10, "glucose restarts when recent glue is so many times the long-run average")),
		kept(whole(&s.RestartInterval, "restart-interval", 4, 1, giga, "the fewest conflicts between glucose restarts")),
		number(&s.FastWindow, "fast-window", 33, 1, 1e9, "conflicts in the moving average of recent glue"),
		number(&s.SlowWindow, "slow-window", 1e5, 1, 1e9, "conflicts in the long-run averages of glue and decisions"),

		kept(whole(&s.ReduceInterval, "reduce-interval", 1000, 1, 1e9, "conflicts between reductions, times the square root of their number")),
		whole(&s.ReduceLimit, "reduce-limit", 25_000, 1000, 1e9, "the conflicts between reductions at which they stop growing, and with them the learnt clauses' memory"),
		kept(number(&s.ReduceFirst, "reduce-first", 0.5, 0, 1, "the share of unprotected clauses that the first reduction forgets")),
		kept(number(&s.ReduceFinal, "reduce-final", 0.9, 0, 1, "the share that late reductions approach")),
		kept(number(&s.Tier1Share, "tier1-share", 0.5, 0, 1, "tier 1 has the least glue that covers this share of all uses of learnt clauses")),
		kept(number(&s.Tier2Share, "tier2-share", 0.9, 0, 1, "the same for tier 2")),
		kept(whole(&s.Tier1Glue, "tier1-glue", 0, 0, 1000, "a fixed highest glue for tier 1; 0 follows tier1-share")),
		kept(whole(&s.Tier2Glue, "tier2-glue", 0, 0, 1000, "a fixed highest glue for tier 2; 0 follows tier2-share")),
		whole(&s.ClauseLife, "clause-life", 31, 1, 255, "reductions that an unused clause of tier 1 outlives"),
		whole(&s.ImportLife, "import-life", 31, 0, 255, "the same for another worker's clause, until its first use"),
		number(&s.ImportWeight, "import-weight", 0.3, 0, 1, "how much of a conflict an imported clause counts as, towards the next reduction"),
		whole(&s.ResumeGlue, "resume-glue", 3, 0, 1000, "the highest glue that is taken over from a checkpoint's surplus workers"),
		number(&s.CleanCost, "clean-cost", 2, 0, 1e6, "ticks of search for each word of clauses, between two removals of fixed literals"),

		whole(&s.ModeInterval, "mode-interval", 1000, 1, 1e7, "conflicts in the first turn of a heuristic's first mode"),
		number(&s.ModeGrowth, "mode-growth", 4, 0, 5, "the n-th such turn is n log(n+9)^this times as long"),
		whole(&s.ModeTicks, "mode-ticks", 100_000, 1, 1e6, "ticks for each of its conflicts after which such a turn ends early"),
		number(&s.StableRatio, "stable-ratio", 1, 0.001, 1000, "ticks of the stable mode for each of the focused mode, in default"),
		number(&s.HybridRatio, "hybrid-ratio", 7, 0.001, 1000, "ticks of the stable mode for each of jw or dlis, in jw+vsids and dlis+vsids, if both learn good clauses equally fast"),
		number(&s.HybridRange, "hybrid-range", 7, 1, 1000, "by what factor that ratio may follow their rates, either way"),
		whole(&s.HybridGlue, "hybrid-glue", 2, 0, 1000, "the highest glue of such a good clause"),
		whole(&s.RephaseInterval, "rephase-interval", 1000, 1, 1e9, "conflicts before the first rephasing"),
		number(&s.RephaseGrowth, "rephase-growth", 3, 0, 5, "the n-th interval is n log(n+9)^this times as long"),
		whole(&s.FocusedRephase, "focused-rephase", 1, 0, 1, "1 has a worker that is always focused rephase too"),
		whole(&s.KeepTrails, "keep-trails", 1, 0, 1, "1 keeps the lengths of the best and the target trail over a reload"),
		whole(&s.PhaseFlips, "phase-flips", 1, 0, 2, "two of eight focused turns give every decision one value: 1 in default, 2 also between the rephasings of focused"),
		whole(&s.BurstInterval, "burst-interval", 500, 1, 1e9, "conflicts between bursts of random decisions in the focused mode, times log(n+9)"),
		whole(&s.BurstLength, "burst-length", 10, 0, 1000, "conflicts in such a burst, times the same"),
		whole(&s.ReorderInterval, "reorder-interval", 10_000, 1, 1e12, "conflicts between two orderings of the variables by their clauses, times their number"),
		whole(&s.Bandit, "bandit", 1, 0, 2, "a bandit picks VSIDS or CHB at each restart of the stable mode: 1 in default, 2 in every heuristic with that mode"),
		number(&s.BanditCuriosity, "bandit-curiosity", 4, 0, 100, "the weight that it gives to trying the one that it has tried less"),
		number(&s.BanditAlone, "bandit-alone", 5, 1, 1000, "in a worker that shares no clauses, a run of CHB counts as so many tries"),
		whole(&s.Lucky, "lucky", 1, 0, 1, "1 has focused and default first try one value for all variables"),
		whole(&s.LuckyEffort, "lucky-effort", 20, 0, 1e6, "the most ticks for that, for each word of clauses and watches"),

		number(&s.VivifyTier1, "vivify-tier1", 0.04, 0, 10, "ticks for vivifying tier 1, as a share of the search's"),
		number(&s.VivifyTier2, "vivify-tier2", 0.04, 0, 10, "the same for tier 2"),
		number(&s.VivifyTier3, "vivify-tier3", 0.01, 0, 10, "the same for the other learnt clauses"),
		number(&s.VivifyInput, "vivify-input", 0.02, 0, 10, "the same for the formula's own clauses"),
		whole(&s.VivifyAgain, "vivify-again", 30, 0, giga, "reductions after which vivification starts on a tier again once it has tried all its clauses"),
		whole(&s.Instantiate, "instantiate", 1, 0, 1, "1 also tries a clause's last literal as true, and drops it if that fails"),
		whole(&s.EagerSubsume, "eager-subsume", 4, 0, MaxEagerSubsume, "how many of the last learnt clauses a new one is tested to subsume"),

		number(&s.WalkEffort, "walk-effort", 0.05, 0, 10, "ticks for the short walks of rephasing, as a share of the search's"),
		whole(&s.WalkSize, "walk-size", 16*mega, 0, 4*giga, "words of clauses and watches above which only one worker walks, if there is memory to spare"),
		number(&s.WalkBase, "walk-base", 0, 0, 100, "a flip that breaks b clauses has the weight (1+this)^-b; 0 goes by the mean clause length"),
		number(&s.WalkOffset, "walk-offset", 0.9, 0.01, 100, "on clauses of three literals, that weight is (this+b)^-power"),
		number(&s.WalkPower, "walk-power", 2.06, 0, 10, "that power"),
		whole(&s.WalkWarmUp, "walk-warm-up", 1, 0, 1, "1 starts a walk from what deciding and propagating make of the phases"),
		number(&s.WalkBump, "walk-bump", 10, 0, 1e6, "conflicts' worth of activity for the variable that a walk has flipped most"),
		number(&s.WalkWeighted, "walk-weighted", 0.5, 0, 1, "the share of walks that move weights between clauses, in place of probSAT"),
		number(&s.WeightKept, "weight-kept", 0.925, 0.5, 1, "the share of its weight that a heavy clause keeps when it gives to a false one"),
		number(&s.WeightBase, "weight-base", 0.175, 0.01, 0.5, "the share of the first weight that it gives besides"),
		number(&s.WeightRandom, "weight-random", 0.1, 0, 1, "how often any true clause gives, and not the heaviest neighbour"),
		number(&s.LocalFirst, "local-first", 0.02, 0.0001, 10, "ticks for the long walks of local search at first, as a share of the search's"),
		number(&s.LocalLeast, "local-least", 0.003, 0.0001, 10, "the least that this share falls to"),
		number(&s.LocalMost, "local-most", 0.2, 0.0001, 10, "the most that it rises to"),
		number(&s.LocalLimit, "local-limit", 2, 0.0001, 10, "its limit once it is scaled for many workers"),
		number(&s.LocalAfterRecord, "local-after-record", 2, 1, 100, "its factor after a walk that sets a record"),
		number(&s.LocalAfterNear, "local-after-near", 0.85, 0, 1, "its factor after a walk that comes near a model"),
		number(&s.LocalAfterMiss, "local-after-miss", 0.6, 0, 1, "its factor after any other walk"),
		whole(&s.LocalNear, "local-near", 5, 0, 1e6, "the most false clauses that count as near a model"),
		whole(&s.LocalLength, "local-length", 2, 1, 1000, "a long walk is at least so many times as long as its setting up"),
		number(&s.LocalPart, "local-part", 0.25, 0.01, 1, "it also has at least its share of this part of the run so far"),

		whole(&s.ExchangeInterval, "exchange-interval", 8, 1, 1e6, "conflicts between a worker's exchanges of clauses"),
		whole(&s.ExchangeTicks, "exchange-ticks", 128*kilo, 1, giga, "ticks between them in a deterministic run"),
	}
}

func (s *Sharing) table() []Parameter {
	return []Parameter{
		kept(number(&s.ShareBudget, "share-budget", 10, 0.001, 1e6, "literals that a worker imports from all others together, for each clause that it learns, before share-growth; binary clauses go even beyond it")),
		number(&s.ShareGrowth, "share-growth", 0.35, 0, 1, "with n other workers, that budget is n^this times as large, unless there is a proof"),
		whole(&s.ShareLength, "share-length", 100, 2, MaxShareLength, "the longest clause that is shared"),
		whole(&s.ShareGlueWeight, "share-glue-weight", 3, 0, 100, "how many literals a point of glue counts as, in choosing clauses to share"),
		number(&s.ShareCutoff, "share-cutoff", 5, 1, 50, "the first cut-off on that cost, in multiples of a binary clause's"),
		number(&s.ShareStep, "share-step", 4.0/kilo, 0, 1, "the share by which the cut-off moves with each clause"),
		number(&s.ShareSavings, "share-savings", kilo, 1, 1e9, "for how many clauses unspent budget is kept"),
		whole(&s.ShareRing, "share-ring", 64*kilo, 1, 16*mega, "literals in each worker's ring"),
		whole(&s.ShareFilter, "share-filter", 15, 0, 22, "2^this shared clauses are remembered, to drop their repeats"),
		number(&s.NodeBudget, "node-budget", 2, 0, 1000, "literals that a node of a cluster job imports from all others together, for each that an average node exports"),
		number(&s.NodeExport, "node-export", 2, 0.001, 1e6, "the most literals that a worker of a cluster job exports for each clause that it learns"),
		whole(&s.VivifySplit, "vivify-split", 1, 0, 1, "1 has the workers split the vivification of the clauses that all of them have"),
		whole(&s.ShareDelay, "share-delay", 512*kilo, kilo, giga, "the least ticks that a clause travels in a deterministic run"),
	}
}

func (s *Simplifier) table() []Parameter {
	return slices.Concat(
		[]Parameter{
			whole(&s.FirstSearch, "first-search", 2*mega, 0, 1e12, "ticks of search before the first round of simplification"),
			whole(&s.FirstSearchPerLiteral, "first-search-literal", 2, 0, 1e6, "more such ticks for each literal of the formula"),
			whole(&s.RoundEffort, "round-effort", 10*mega, 0, 1e12, "a round's least effort, in ticks"),
			number(&s.RoundShare, "round-share", 0.1, 0, 100, "its further effort, as a share of the search since the last"),
			whole(&s.RoundInterval, "round-interval", 20*mega, kilo, 1e12, "the least ticks of search between rounds, times their number"),
			whole(&s.RoundPause, "round-pause", 2, 1, 1000, "the search before a round takes so many times the round's expected ticks"),
			number(&s.RoundGain, "round-gain", 1, 0, 100, "a round that removes less than this percentage of the variables doubles that pause"),
			whole(&s.RoundIdle, "round-idle", 4, 0, 10, "how often the pause may double"),
			number(&s.RoundFixed, "round-fixed", 3, 0, 100, "the pause ends once the search has fixed over this percentage of the variables"),
			whole(&s.RoundLooks, "round-looks", 4, 1, 1000, "into how many parts the pause is cut, to look at that"),
			number(&s.RoundWidth, "round-width", 1, 0, 1, "with n workers, the first one's search counts (n/2)^this times for those pauses and efforts"),
			number(&s.RoundCores, "round-cores", 0.5, 0, 1, "the share of the workers' cores that a round may take; each doubling of the pause halves it"),
			whole(&s.RoundWide, "round-wide", 4, 1, kilo, "cores from which a round sweeps at many places at once"),
			number(&s.ReloadGain, "reload-gain", 2, 0, 100, "workers pass over generations that merge nothing, and change less than this percentage of the formula"),
			whole(&s.RoundMisses, "round-misses", 4, 0, 30, "how often the budget of a technique that achieves nothing may halve"),
			whole(&s.RoundBonus, "round-bonus", 2, 0, 8, "how often it may double for one that runs out of ticks while it removes round-gain of the variables"),
			whole(&s.StandaloneRounds, "standalone-rounds", 3, 1, 1000, "rounds of psat simplify, and before a cluster job"),
			whole(&s.StandaloneEffort, "standalone-effort", 100*mega, 0, 1e12, "the effort of each of those, in ticks"),
			whole(&s.OpeningSize, "opening-size", mega, 0, giga, "literals from which all cores simplify a formula before the workers load it"),
			number(&s.OpeningDensity, "opening-density", 64, 0, 1e12, "the most literals for each variable with which they do that"),
			number(&s.OpeningGain, "opening-gain", 20, 0, 100, "they go on after an unfinished round that removed over this percentage of the literals"),
			whole(&s.ProbeDelay, "probe-delay", 64, 0, 1e6, "ticks of all workers, for each literal, after which one then tries the input as it stands"),
			whole(&s.TaskSize, "task-size", 4*kilo, 1, mega, "words of clauses that the simplifier gives one core at a time"),
		},
		s.Prune.table("prune", 0.5, 25),
		s.Congruence.table("congruence", 1, 25),
		[]Parameter{
			whole(&s.GateScan, "congruence-scan", 1000, 0, 1e6, "the most clauses of one variable that are searched for a gate"),
			whole(&s.GateWidth, "congruence-width", 1000, 0, 1e6, "the longest clause that is taken for an AND gate"),
		},
		s.Backbone.table("backbone", 0.1, 1),
		[]Parameter{whole(&s.BackbonePasses, "backbone-passes", 50, 1, 1000, "the most passes over the literals")},
		s.Sweep.table("sweep", 0.7, 1),
		[]Parameter{
			whole(&s.SweepDepth, "sweep-depth", 3, 1, 100, "how many clauses deep the surroundings of a variable reach at first"),
			whole(&s.SweepVars, "sweep-vars", 128, 1, 16*kilo, "their most variables at first"),
			whole(&s.SweepClauses, "sweep-clauses", kilo, 1, 128*kilo, "their most clauses at first"),
			whole(&s.SweepReach, "sweep-reach", 6, 0, 8, "how often they may double"),
			whole(&s.SweepDeeper, "sweep-deeper", 2, 0, 8, "how many of those times they also reach one clause deeper"),
			whole(&s.SweepAsked, "sweep-asked", 64, 1, 16*kilo, "how many of their nearest variables are asked about at first"),
			whole(&s.SweepAskedAgain, "sweep-asked-again", 16, 1, 16*kilo, "the same next to a success"),
			whole(&s.SweepLength, "sweep-length", 16, 2, MaxSweepLength, "their longest clause"),
			whole(&s.SweepFanout, "sweep-fanout", 200, 2, 1e6, "the most clauses of a variable that they reach through"),
			whole(&s.SweepQueries, "sweep-queries", 64, 1, 10_000, "the most questions about one variable"),
			whole(&s.SweepConflicts, "sweep-conflicts", 200, 1, 10_000, "the most conflicts for one question"),
		},
		s.Subsume.table("subsume", 0.5, 10),
		[]Parameter{
			whole(&s.SubsumeLength, "subsume-length", 1000, 2, 1e6, "the longest clause that subsumption looks at"),
			whole(&s.SubsumePasses, "subsume-passes", 3, 1, 100, "its most passes"),
		},
		s.Factor.table("factor", 0.5, 1),
		[]Parameter{
			whole(&s.FactorLength, "factor-length", 5, 2, 1000, "the longest clause that is factored"),
			whole(&s.FactorPatience, "factor-patience", 2*mega, 0, 1e12, "ticks after which factoring gives up if it has saved nothing"),
			whole(&s.FactorReward, "factor-reward", 1000, 0, 1e6, "more such ticks for each clause that it saves"),
			whole(&s.FactorVars, "factor-vars", 64*kilo, 0, 16*mega, "variables that a round may add, beyond a sixteenth of the formula's"),
		},
		s.Eliminate.table("eliminate", 1, 25),
		[]Parameter{
			whole(&s.EliminateBound, "eliminate-bound", 16, 0, 8*kilo, "the most clauses that eliminating a variable may ever add"),
			whole(&s.EliminateOccurrences, "eliminate-occurrences", 2000, 0, 1e5, "the most clauses of a variable that is eliminated"),
			whole(&s.EliminateResolvent, "eliminate-resolvent", 100, 1, 10_000, "the longest resolvent"),
			whole(&s.EliminatePasses, "eliminate-passes", 3, 1, 100, "how often elimination and subsumption take turns in a round, unless a pass outlasts its effort"),
			number(&s.EliminateGain, "eliminate-gain", 1, 0, 100, "a pass that removes at most this percentage of the variables is the last; the bound rises after the last"),
			whole(&s.EliminateAdded, "eliminate-added", 0, 0, 8*kilo, "the most clauses that eliminating a variable of factor may add"),
			whole(&s.DefinitionClauses, "definition-clauses", 100, 0, 10_000, "the most clauses among which a gate's truth table is sought"),
			whole(&s.DefinitionSeeds, "definition-seeds", 8, 1, 1000, "how many sets of inputs are tried for it"),
			whole(&s.DefinitionConflicts, "definition-conflicts", 100, 0, 10_000, "the most conflicts in a search among them for a definition of any size"),
		},
		s.Transitive.table("transitive", 0.1, 0.5),
		[]Parameter{whole(&s.TransitiveTicks, "transitive-ticks", 2000, 1, 1e9, "the most ticks for the search from one literal")},
	)
}

func (b *Budget) table(technique string, share, perLiteral float64) []Parameter {
	return []Parameter{
		number(&b.Share, technique+"-effort", share, 0, 1000, "ticks for "+technique+", as a share of a round's effort"),
		number(&b.PerLiteral, technique+"-literal", perLiteral, 0, 1e6, "more ticks for "+technique+", for each literal of the formula"),
	}
}
