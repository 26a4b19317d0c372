package bench

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// axis is a range of values with labels at round ones. The library's own labels may be as
// few as one, or fractions of an instance.
type axis struct {
	low, high   float64
	logarithmic bool
	whole       bool // it counts, so it has no label between two whole numbers
}

// An axis has this many labels, unless it has fewer whole numbers.
const fewestLabels, mostLabels = 3, 9

func (a axis) applyTo(target *plot.Axis) {
	target.Min, target.Max, target.Tick.Marker = a.low, a.high, plot.ConstantTicks(a.ticks())
	if a.logarithmic {
		target.Scale = plot.LogScale{}
	}
}

// fraction says how far along the axis a value lies, from 0 to 1.
func (a axis) fraction(x float64) float64 {
	x = min(max(x, a.low), a.high)
	if a.logarithmic {
		return math.Log(x/a.low) / math.Log(a.high/a.low)
	}
	return (x - a.low) / (a.high - a.low)
}

func (a axis) ticks() (ticks []plot.Tick) {
	for _, value := range a.labelled() {
		ticks = append(ticks, plot.Tick{Value: min(max(value, a.low), a.high), Label: number(value)})
	}
	return ticks
}

func (a axis) labelled() []float64 {
	if !a.logarithmic {
		return a.evenSteps()
	}
	values := a.inEachDecade(1, 2, 5)
	if len(values) < fewestLabels {
		return a.evenSteps()
	}
	if len(values) > mostLabels {
		values = a.inEachDecade(1)
	}
	var kept []float64
	for i := 0; i < len(values); i += 1 + (len(values)-1)/mostLabels {
		kept = append(kept, values[i])
	}
	return kept
}

func (a axis) inEachDecade(digits ...float64) (values []float64) {
	for power := math.Floor(math.Log10(a.low)); power <= math.Ceil(math.Log10(a.high)); power++ {
		for _, digit := range digits {
			if value := rounded(digit * math.Pow(10, power)); a.holds(value) {
				values = append(values, value)
			}
		}
	}
	return values
}

// evenSteps takes the least round step that gives no more than mostLabels.
func (a axis) evenSteps() (values []float64) {
	least := (a.high - a.low) / (mostLabels - 1)
	if a.whole {
		least = max(least, 1)
	}
	step := axis{low: least, high: 10 * least}.inEachDecade(1, 2, 5)[0]
	first := math.Floor(a.low / step)
	for i := range mostLabels + 1 {
		if value := rounded((first + float64(i)) * step); a.holds(value) {
			values = append(values, value)
		}
	}
	return values
}

// holds allows for rounding at the two ends.
func (a axis) holds(x float64) bool { return rounded(a.low) <= x && x <= rounded(a.high) }

// rounded makes 0.3 of 3 × 0.1.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64) // it reads what it has written
	return x
}
