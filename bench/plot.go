package bench

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	scatterHeight vg.Length = 370
	// maxCurvePoints thins a cactus curve to what the eye can tell apart.
	maxCurvePoints = 400
)

// costAxis reaches from the least cost to the highest limit.
func (r *Report) costAxis() axis {
	low, high := math.Inf(1), 1e-6
	for i, row := range r.rows {
		high = max(high, row.limit)
		for _, c := range r.ranked {
			low = min(low, c.cells[i].score)
		}
	}
	const narrowest, widest = 10, 1e6
	low = min(max(low, high/widest), high/narrowest)
	return axis{low: math.Pow(10, math.Floor(math.Log10(low))), high: high, logarithmic: true}
}

// scoreAxis also has room for what a run that is not solved is charged.
func (r *Report) scoreAxis() axis {
	scores := r.costAxis()
	scores.high *= 2.4
	return scores
}

// cactus shows how many instances each contender solves within a cost.
func (r *Report) cactus() picture {
	c, costs := newChart(plotHeight), r.costAxis()
	c.labelAxes("cost of a run ("+r.unit+")", "instances solved")
	for i, contender := range r.columns() {
		line := &plotter.Line{XYs: r.curve(contender, costs), StepStyle: plotter.PostStep}
		line.LineStyle = draw.LineStyle{Color: palette[i%len(palette)], Width: 1.4, Dashes: dashes[i/len(palette)%len(dashes)]}
		if contender == r.best {
			if len(r.ranked) == 1 {
				break
			}
			line.LineStyle = draw.LineStyle{Color: color.Gray{Y: 90}, Width: 0.8, Dashes: []vg.Length{2, 2}}
		}
		c.Add(line)
		c.addToLegend(contender.label, line)
	}
	costs.applyTo(&c.X)
	// The room above keeps a line that reaches the top from being cut.
	axis{high: 1.02 * float64(len(r.rows)), whole: true}.applyTo(&c.Y)
	return render(c)
}

func (r *Report) curve(c *column, costs axis) plotter.XYs {
	var steps plotter.XYs
	for _, cell := range c.cells {
		for _, run := range cell.runs {
			if run.verdict == solved {
				steps = append(steps, plotter.XY{X: min(max(r.cost(run), costs.low), costs.high), Y: 1 / float64(len(cell.runs))})
			}
		}
	}
	slices.SortFunc(steps, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	curve, total := plotter.XYs{{X: costs.low}}, 0.0
	for i, step := range steps {
		total += step.Y
		if i%(len(steps)/maxCurvePoints+1) == 0 {
			curve = append(curve, plotter.XY{X: step.X, Y: total})
		}
	}
	return append(curve, plotter.XY{X: costs.high, Y: total})
}

// scatter plots a pair's scores on each instance. Without a pair it draws only
// the frame, for the page to fill.
func (r *Report) scatter(of *pair) picture {
	c, scores := newChart(scatterHeight), r.scoreAxis()
	low, high, gray := scores.low, scores.high, color.Gray{Y: 120}
	c.Add(segment(gray, plotter.XY{X: low, Y: low}, plotter.XY{X: high, Y: high}))
	if of == nil {
		c.labelAxes("across ("+r.unit+")", "up ("+r.unit+")")
	} else {
		c.labelAxes(of.better.label+" ("+r.unit+")", of.worse.label+" ("+r.unit+")")
		r.addDots(c, of, low)
	}
	if limit := max(r.limit, low); r.measure == WallTime {
		border := segment(gray, plotter.XY{X: low, Y: limit}, plotter.XY{X: limit, Y: limit}, plotter.XY{X: limit, Y: low})
		border.Dashes = dashes[1]
		c.Add(border)
		c.addToLegend("the limit of "+number(r.limit)+" s; a run not solved counts twice that", border)
	}
	scores.applyTo(&c.X)
	scores.applyTo(&c.Y)
	return render(c)
}

func (r *Report) addDots(c *chart, of *pair, low float64) {
	shapes := []draw.GlyphDrawer{draw.RingGlyph{}, draw.CrossGlyph{}, draw.SquareGlyph{}}
	for kind, a := range []answer{satisfiable, unsatisfiable, ""} {
		dots := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: palette[kind], Radius: 2.5, Shape: shapes[kind]}}
		for i, row := range r.rows {
			if row.answer == a {
				dots.XYs = append(dots.XYs, plotter.XY{X: max(of.better.cells[i].score, low), Y: max(of.worse.cells[i].score, low)})
			}
		}
		if len(dots.XYs) > 0 {
			c.Add(dots)
			c.addToLegend(cmp.Or(string(a), "not solved"), dots)
		}
	}
}
