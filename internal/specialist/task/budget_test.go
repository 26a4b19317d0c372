package task

import "testing"

func TestAForecastGetsTicksAsItComesWithinReach(t *testing.T) {
	b := Budget{Searched: 1000}
	if b.Urgency() != 0 {
		t.Errorf("without a forecast the urgency is %v", b.Urgency())
	}
	for forecast, want := range map[float64]float64{500_000: 0.0001, 50_000: 0.01, 5000: 1, 1000: maxUrgency} {
		b.Forecast(forecast)
		if got := b.Urgency(); got < 0.99*want || got > 1.01*want || b.Urgent() != (want > 1) {
			t.Errorf("%v ticks have the urgency %v; want %v", forecast, got, want)
		}
	}
}
