package bench

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// sweepWidth is the least that the axis of a parameter's values has between the first and the last.
const sweepWidth vg.Length = 250

var glyphs = []draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{},
}

// sweepCharts has one for each parameter, or several with the same axes if it has more
// series than there are colours.
func (r *Report) sweepCharts() (charts []*chart) {
	for _, s := range r.sweeps {
		count := (len(s.series) + len(palette) - 1) / len(palette)
		for some := range slices.Chunk(s.series, (len(s.series)+count-1)/count) {
			charts = append(charts, s.chart(some, r.unit))
		}
	}
	return charts
}

func (s sweep) chart(shown []*series, unit string) *chart {
	c, values := newChart(plotHeight), s.values()
	places, spacing := c.placeValues(values)
	c.labelAxes(s.parameter+spacing, "geometric mean ("+unit+")")
	// The series stand a little apart, so that no interval hides another.
	step := min(leastGap(places)/2/float64(len(shown)), 0.016)
	for i, one := range shown {
		var points plotter.XYs
		for _, p := range one.points {
			x := places[slices.Index(values, p.value)] + step*(float64(i)-float64(len(shown)-1)/2)
			points = append(points, plotter.XY{X: x, Y: p.cost.value})
			if p.cost.bounded {
				c.Add(segment(palette[i], plotter.XY{X: x, Y: p.cost.low}, plotter.XY{X: x, Y: p.cost.high}))
			}
		}
		line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: palette[i], Width: 1.4}}
		marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: palette[i], Radius: 2.8, Shape: glyphs[i]}}
		c.Add(line, marks)
		if one.label != "" {
			c.addToLegend(one.label, line, marks)
		} else if len(s.series) > 1 {
			c.addToLegend("no other setting", line, marks)
		}
	}
	c.X.Min, c.X.Max, c.X.Tick.Marker = -0.08, 1.08, c.valueTicks(values, places)
	s.costAxis().applyTo(&c.Y)
	return c
}

func segment(shade color.Color, points ...plotter.XY) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: shade, Width: 0.8}}
}

// placeValues puts them from 0 to 1, to scale if that leaves room for their labels. It also
// returns what the axis must say of that.
func (c *chart) placeValues(values []float64) (places []float64, spacing string) {
	first, last := values[0], values[len(values)-1]
	places = make([]float64, len(values))
	fits := func(scale axis) bool {
		for i, value := range values {
			places[i] = scale.fraction(value)
		}
		even := 1 / float64(len(values)-1)
		return leastGap(places) >= min(c.labelRoom(values), 0.99*even)
	}
	switch {
	case fits(axis{low: first, high: last}):
		return places, ""
	case first > 0 && fits(axis{low: first, high: last, logarithmic: true}):
		return places, " (logarithmic)"
	}
	for i := range places {
		places[i] = float64(i) / float64(len(values)-1)
	}
	return places, " (not to scale)"
}

func leastGap(places []float64) float64 {
	least := 1.0
	for i := 1; i < len(places); i++ {
		least = min(least, places[i]-places[i-1])
	}
	return least
}

// labelRoom returns the share of the axis that the widest label takes.
func (c *chart) labelRoom(values []float64) (share float64) {
	for _, value := range values {
		share = max(share, float64(c.textWidth(number(value)+" ")/sweepWidth))
	}
	return share
}

// valueTicks has one for each value, with a label if there is room.
func (c *chart) valueTicks(values, places []float64) (ticks plot.ConstantTicks) {
	room, free := min(c.labelRoom(values), 1), 0.0
	for i, value := range values {
		tick := plot.Tick{Value: places[i]}
		if places[i] >= free {
			tick.Label, free = number(value), places[i]+room
		}
		ticks = append(ticks, tick)
	}
	return ticks
}
