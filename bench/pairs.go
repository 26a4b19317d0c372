package bench

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// shift is added to a cost before a ratio or a logarithm is taken, so that the start of
	// a process decides nothing. It is in the report's unit.
	shift = 0.1
	// A win takes a cost lower by this factor.
	winFactor = 1.1

	resamples = 2000
	// tail is the share of resamples beyond each end of a 95% interval.
	tail = 0.025
	// fewestInstances is the least for which an interval is given any weight.
	fewestInstances = 5
)

// pair compares a contender with one that ranks below it.
type pair struct {
	better, worse *column
	wins, losses  int
	// ratio is of their PAR-2, with its interval.
	ratio, low, high float64
	// geometric is the mean of the ratios on each instance that either solved.
	geometric estimate
}

// comparePairs takes its intervals from a paired percentile bootstrap over the
// instances (Efron and Tibshirani, "An Introduction to the Bootstrap", 1993).
// Its seed is fixed, so a report repeats.
func (r *Report) comparePairs() {
	sums, ratios := r.resample(), make([]float64, resamples)
	for i, better := range r.ranked {
		for j := i + 1; j < len(r.ranked); j++ {
			p := pair{better: better, worse: r.ranked[j], ratio: ratioOf(better.par2, r.ranked[j].par2)}
			p.count()
			for k := range ratios {
				ratios[k] = ratioOf(sums[k][i], sums[k][j])
			}
			slices.Sort(ratios)
			p.low, p.high = ratios[int(tail*resamples)], ratios[int((1-tail)*resamples)-1]
			r.pairs = append(r.pairs, p)
		}
	}
}

func ratioOf(a, b float64) float64 {
	const tiny = 1e-9 // two costs of nothing are equal
	return max(a, tiny) / max(b, tiny)
}

// resample returns each contender's total score on each resample of the instances.
func (r *Report) resample() (sums [resamples][]float64) {
	width := len(r.ranked)
	scores := make([]float64, 0, len(r.rows)*width)
	for i := range r.rows {
		for _, c := range r.ranked {
			scores = append(scores, c.cells[i].score)
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for k := 0; k < resamples && width > 1; k++ {
		sum := make([]float64, width)
		for range r.rows {
			for j, score := range scores[rng.IntN(len(r.rows))*width:][:width] {
				sum[j] += score
			}
		}
		sums[k] = sum
	}
	return sums
}

func (p *pair) count() {
	var logs []float64
	for i, a := range p.better.cells {
		b := p.worse.cells[i]
		if a.solved == 0 && b.solved == 0 {
			continue
		}
		ratio := (a.score + shift) / (b.score + shift)
		if ratio < 1/winFactor {
			p.wins++
		} else if ratio > winFactor {
			p.losses++
		}
		logs = append(logs, math.Log(ratio))
	}
	p.geometric = geometricMean(logs)
}

// clear reports whether chance is an unlikely cause of the difference.
func (p *pair) clear() bool { return p.high < 1 && len(p.better.cells) >= fewestInstances }
