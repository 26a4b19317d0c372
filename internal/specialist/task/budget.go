package task

import "math"

const maxUrgency = 4

// Budget says how much a specialist may work.
type Budget struct {
	// Spent are its ticks so far. It runs while they are below Allowed.
	Spent, Allowed int64
	// Searched are the ticks of the worker, and of its specialists that have no forecast.
	Searched int64
	// claim is its ticks for each tick of the worker's search, as of claimedAt.
	claim               float64
	claimedAt, halfLife int64
	// forecast is the ticks that it still needs for an answer, or 0.
	forecast float64
}

// Earn adds to the budget at once, for progress.
func (b *Budget) Earn(ticks int) { b.Allowed += int64(ticks) }

// Claim says that the formula has the specialist's structure, and asks for so many
// ticks for each of the worker's. The share halves over the first halfLife ticks of
// work, and falls on to an eighth. Without a claim a specialist is scouting.
func (b *Budget) Claim(share float64, halfLife int64) {
	b.claim, b.claimedAt, b.halfLife = share, b.Spent, halfLife
}

// Share returns what is left of the claim.
func (b *Budget) Share() float64 {
	return b.claim / min(1+float64(b.Spent-b.claimedAt)/float64(max(b.halfLife, 1)), 8)
}

// Forecast says that so many more ticks should bring the answer.
func (b *Budget) Forecast(ticks float64) { b.forecast = max(ticks, 1) }

// Urgency is the share that the forecast adds. It is 1 once the search has had a fifth of
// the forecast, and falls with the square below that. So a search that ends long before
// the specialist could loses next to nothing.
func (b *Budget) Urgency() float64 {
	const patience = 0.2
	if b.forecast == 0 {
		return 0
	}
	waited := float64(b.Searched) / (patience * b.forecast)
	return min(waited*waited, maxUrgency)
}

// Urgent reports whether the end is so near that the specialist should use all cores.
func (b *Budget) Urgent() bool { return b.Urgency() >= maxUrgency/2 }

// Wait ends scouting and any claim, so that only the forecast counts.
func (b *Budget) Wait() { b.Claim(math.SmallestNonzeroFloat32, 0) }
