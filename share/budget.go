package share

const (
	// glueWeight is how many literals of length a point of glue counts as.
	glueWeight = 3
	// The cut-off stays between the cost of a binary clause and of the worst
	// clause that a ring takes.
	minCutoff = 2 * (1 + glueWeight)
	maxCutoff = maxLen * (1 + glueWeight)
	// cutoffStep is the share by which the cut-off rises with each offer, and
	// falls with each offer's allowance that is spent.
	cutoffStep = 1.0 / 1024
	// savings is for how many offers unspent allowance is kept, for bursts.
	savings = 1024
)

// budget spends an allowance of literals on the best clauses. A cut-off on
// their cost drifts to where spending meets the allowance, and a balance that
// cannot be overdrawn holds the line while it drifts.
type budget struct {
	allowance float64 // literals for each offer
	balance   float64
	cutoff    float64
}

func newBudget(allowance float64) budget {
	return budget{allowance: allowance, balance: savings * allowance, cutoff: 5 * minCutoff}
}

// admits counts an offer and reports whether the clause may be sent.
func (b *budget) admits(length, glue int) bool {
	b.balance = min(b.balance+b.allowance, savings*b.allowance)
	b.cutoff = min(b.cutoff*(1+cutoffStep), maxCutoff)
	return b.balance > 0 && float64(length+glueWeight*glue) <= b.cutoff
}

func (b *budget) spend(length int) {
	b.balance -= float64(length)
	b.cutoff = max(b.cutoff/(1+cutoffStep*float64(length)/b.allowance), minCutoff)
}
