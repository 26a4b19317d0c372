package bench

import "math"

// estimate is a geometric mean with its 95% confidence interval.
type estimate struct {
	value, low, high float64
	// bounded is false where there are too few instances for an interval.
	bounded bool
}

// geometricMean takes the logarithms of a value on each instance. The interval is Student's
// for their mean.
func geometricMean(logs []float64) estimate {
	center, n := mean(logs), float64(len(logs))
	var margin float64
	if len(logs) >= fewestInstances {
		var squares float64
		for _, x := range logs {
			squares += (x - center) * (x - center)
		}
		margin = student(n-1) * math.Sqrt(squares/(n-1)/n)
	}
	return estimate{math.Exp(center), math.Exp(center - margin), math.Exp(center + margin), len(logs) >= fewestInstances}
}

// mean is 0 for no values.
func mean(values []float64) (sum float64) {
	for _, x := range values {
		sum += x
	}
	return sum / float64(max(len(values), 1))
}

// student returns the 97.5% quantile of the t distribution, from its expansion around the
// normal one. From 4 degrees of freedom on it is within 0.001.
func student(freedom float64) float64 {
	return 1.95996 + (2.37227+(2.82250+(2.55585+1.58953/freedom)/freedom)/freedom)/freedom
}

// logCost has the shift in it, which asCost takes off again.
func (c cell) logCost() float64 { return math.Log(c.score + shift) }

func (e estimate) asCost() estimate {
	return estimate{max(e.value-shift, 0), max(e.low-shift, 0), max(e.high-shift, 0), e.bounded}
}

// cells returns the value and the two ends, which are blank without an interval.
func (e estimate) cells(digits int) []string {
	if !e.bounded {
		return []string{fixed(e.value, digits), "", ""}
	}
	return []string{fixed(e.value, digits), fixed(e.low, digits), fixed(e.high, digits)}
}
