package share

import "github.com/psat/psat/internal/param"

// budget spends an allowance of literals on the best clauses. A cut-off on
// their cost drifts to where spending meets the allowance, and a balance that
// cannot be overdrawn holds the line while it drifts.
type budget struct {
	*param.Sharing
	allowance float64 // literals for each offer
	balance   float64
	// The cut-off stays between the cost of a binary clause and of the worst that is shared.
	cutoff, lowest, highest float64
}

func newBudget(allowance float64, p *param.Sharing) budget {
	b := budget{Sharing: p, allowance: allowance, balance: p.ShareSavings * allowance}
	b.lowest, b.highest = b.cost(2, 2), b.cost(p.ShareLength, p.ShareLength)
	b.cutoff = p.ShareCutoff * b.lowest
	return b
}

func (b *budget) cost(length, glue int) float64 { return float64(length + b.ShareGlueWeight*glue) }

// admits counts an offer and reports whether the clause may be sent.
func (b *budget) admits(length, glue int) bool {
	b.balance = min(b.balance+b.allowance, b.ShareSavings*b.allowance)
	b.cutoff = min(b.cutoff*(1+b.ShareStep), b.highest)
	return b.balance > 0 && length <= b.ShareLength && b.cost(length, glue) <= b.cutoff
}

func (b *budget) spend(length int) {
	// Binary clauses go whatever the balance, but a burst of them must not block the others for long.
	b.balance = max(b.balance-float64(length), -max(b.ShareSavings*b.allowance, maxLen))
	b.cutoff = max(b.cutoff/(1+b.ShareStep*float64(length)/b.allowance), b.lowest)
}
