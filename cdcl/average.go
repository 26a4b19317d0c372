package cdcl

// average is an exponential moving average. Until its window has filled it is
// the plain mean, so that it does not start from zero.
type average struct{ value, samples float64 }

func (a *average) update(sample, window float64) {
	a.samples = min(a.samples+1, window)
	a.value += (sample - a.value) / a.samples
}
