package param

// Values has a field for each row of the table, which says what it means.
type Values struct {
	Search
	Simplifier
	Sharing
}

// Search is what each worker may have for itself.
type Search struct {
	Decay                                          float64
	StepFirst, StepFinal, StepFall                 float64
	CHBMultiplier, LRBLocality                     float64
	MOMSWeight                                     int
	BumpRate                                       float64
	BumpLimit, MinimizeDepth, ChronoLevels         int
	LubyUnit, ReluctantUnit                        float64
	GeometricUnit, GeometricFactor                 float64
	RestartMargin, FastWindow, SlowWindow          float64
	RestartInterval                                int
	ReduceInterval, ReduceLimit                    int64
	ReduceFirst, ReduceFinal                       float64
	Tier1Share, Tier2Share                         float64
	Tier1Glue, Tier2Glue, ClauseLife, ResumeGlue   int
	CleanCost                                      float64
	ModeInterval, ModeTicks                        int64
	ModeGrowth, StableRatio, HybridRatio           float64
	HybridRange, ImportWeight                      float64
	HybridGlue, ImportLife                         int
	LuckyEffort, RephaseInterval                   int64
	RephaseGrowth                                  float64
	Lucky                                          int
	VivifyTier1, VivifyTier2, VivifyInput          float64
	WalkEffort, WalkBase                           float64
	WalkOffset, WalkPower                          float64
	WalkSize                                       int64
	LocalFirst, LocalLeast, LocalMost              float64
	LocalLimit, LocalPart                          float64
	LocalAfterRecord, LocalAfterNear               float64
	LocalAfterMiss                                 float64
	BurstInterval, BurstLength, ReorderInterval    int64
	ReluctantLimit, BanditCuriosity, BanditAlone   float64
	PhaseFlips, FocusedRephase, KeepTrails, Bandit int
	VivifyTier3                                    float64
	VivifyAgain, Instantiate, EagerSubsume         int
	WalkWarmUp                                     int
	WalkWeighted, WalkBump                         float64
	WeightKept, WeightBase, WeightRandom           float64
	LocalNear                                      int
	LocalLength, ExchangeInterval, ExchangeTicks   int64
}

// Simplifier is for the rounds of simplification and their schedule.
type Simplifier struct {
	FirstSearch, FirstSearchPerLiteral int64
	RoundEffort, RoundInterval         int64
	RoundShare, RoundGain, RoundFixed  float64
	RoundCores, RoundWidth, ReloadGain float64
	RoundWide                          int
	RoundPause, RoundLooks, ProbeDelay int64
	RoundIdle, RoundMisses             int
	StandaloneRounds                   int
	StandaloneEffort                   int64

	TaskSize, OpeningSize       int
	OpeningGain, OpeningDensity float64

	Prune, Congruence, Backbone, Sweep, Subsume, Factor, Eliminate, Transitive Budget

	GateScan, GateWidth, BackbonePasses                      int
	SweepDepth, SweepVars, SweepClauses, SweepReach          int
	SweepAsked, SweepAskedAgain, SweepLength, SweepFanout    int
	SweepQueries                                             int
	SweepConflicts                                           int64
	SubsumeLength, SubsumePasses                             int
	FactorLength, FactorVars                                 int
	EliminateBound, EliminateOccurrences, EliminateResolvent int
	EliminatePasses                                          int
	EliminateGain                                            float64
	DefinitionClauses, DefinitionSeeds                       int
	DefinitionConflicts                                      int64
	SweepDeeper, RoundBonus, EliminateAdded                  int
	TransitiveTicks, FactorPatience, FactorReward            int64
}

// Budget is the ticks that a technique may take in a round: a share of the round's effort,
// and so many for each literal of the formula.
type Budget struct{ Share, PerLiteral float64 }

// Sharing is for the exchange of clauses between the workers.
type Sharing struct {
	ShareBudget, ShareSavings    float64
	ShareCutoff, ShareStep       float64
	ShareGrowth, NodeBudget      float64
	NodeExport                   float64
	VivifySplit                  int
	ShareLength, ShareGlueWeight int
	ShareRing, ShareFilter       int
	ShareDelay                   int64
}

// These limits size arrays, so they end the ranges of their parameters.
const (
	MaxShareLength  = 100
	MaxSweepLength  = 32
	MaxEagerSubsume = 4
)
