package bench

import (
	"bytes"
	"cmp"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/psat/psat/internal/sys/naming"
)

const (
	plotHeight  vg.Length = 340
	plotWidth   vg.Length = 440
	scatterSide vg.Length = 380
	// maxCurvePoints thins a cactus curve to what the eye can tell apart.
	maxCurvePoints = 400
	maxLabelRunes  = 40
)

// palette is Okabe and Ito's, which the colour-blind can tell apart.
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255},
	color.RGBA{204, 121, 167, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255},
}

var dashes = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}}

// picture is a plot as SVG, with the place of its data: in points, from the lower left.
type picture struct {
	svg  []byte
	data vg.Rectangle
}

func (p picture) write(w io.Writer) error {
	_, err := w.Write(p.svg)
	return err
}

func finish(canvas *vgsvg.Canvas, p *plot.Plot, area draw.Canvas) picture {
	p.Draw(area)
	var svg bytes.Buffer
	_, _ = canvas.WriteTo(&svg) // a bytes.Buffer does not fail
	return picture{svg.Bytes(), p.DataCanvas(area).Rectangle}
}

func newPlot(x, y string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, style := range []*draw.TextStyle{&p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", 10
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	return p
}

func shortened(label string) string {
	if runes := []rune(naming.Printable(label)); len(runes) > maxLabelRunes {
		return string(runes[:maxLabelRunes-1]) + "…"
	}
	return naming.Printable(label)
}

// span returns bounds for a logarithmic axis of costs.
func (r *Report) span() (low, high float64) {
	low = math.Inf(1)
	for i, row := range r.rows {
		high = max(high, 2*row.limit)
		for _, c := range r.ranked {
			low = min(low, c.cells[i].score)
		}
	}
	const mostDecades = 1e6
	low = math.Pow(10, math.Floor(math.Log10(min(max(low, high/mostDecades), high/20))))
	return low, 1.3 * high
}

func logarithmic(axis *plot.Axis, low, high float64) {
	axis.Min, axis.Max, axis.Scale = low, high, plot.LogScale{}
	axis.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
		ticks := plot.LogTicks{}.Ticks(low, high)
		for i, tick := range ticks {
			if !tick.IsMinor() {
				ticks[i].Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
			}
		}
		return ticks
	})
}

// cactus shows how many instances each contender solves within a cost.
func (r *Report) cactus() picture {
	p := newPlot("cost of a run ("+r.unit()+")", "instances solved")
	low, high := r.span()
	high /= 2.6 // back to the limit
	legend, legendWidth := p.Legend, vg.Length(0)
	legend.Padding = vg.Points(3)
	legend.Top, legend.Left = true, true
	for i, c := range r.columns() {
		line := &plotter.Line{XYs: r.curve(c, low, high), StepStyle: plotter.PostStep}
		line.LineStyle = draw.LineStyle{Color: palette[i%len(palette)], Width: 1.4, Dashes: dashes[i/len(palette)%len(dashes)]}
		if c == r.best {
			if len(r.ranked) == 1 {
				break
			}
			line.LineStyle = draw.LineStyle{Color: color.Gray{Y: 90}, Width: 0.8, Dashes: []vg.Length{2, 2}}
		}
		p.Add(line)
		legend.Add(shortened(c.label), line)
		legendWidth = max(legendWidth, legend.TextStyle.Width(shortened(c.label))+legend.ThumbnailWidth+20)
	}
	logarithmic(&p.X, low, high)
	p.Y.Min, p.Y.Max = 0, float64(len(r.rows))
	canvas := vgsvg.New(plotWidth+legendWidth, max(plotHeight, 13*vg.Length(len(r.ranked)+2)))
	whole := draw.New(canvas)
	whole.FillPolygon(color.White, []vg.Point{whole.Min, {X: whole.Max.X}, whole.Max, {Y: whole.Max.Y}})
	legend.Draw(draw.Crop(whole, plotWidth+10, 0, 0, -8))
	return finish(canvas, p, draw.Crop(whole, 4, -legendWidth, 4, -8))
}

func (r *Report) curve(c *column, low, high float64) plotter.XYs {
	var steps plotter.XYs
	for _, cell := range c.cells {
		for _, run := range cell.runs {
			if run.verdict == solved {
				steps = append(steps, plotter.XY{X: min(max(r.cost(run), low), high), Y: 1 / float64(len(cell.runs))})
			}
		}
	}
	slices.SortFunc(steps, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	curve, total := plotter.XYs{{X: low}}, 0.0
	for i, step := range steps {
		total += step.Y
		if i%(len(steps)/maxCurvePoints+1) == 0 {
			curve = append(curve, plotter.XY{X: step.X, Y: total})
		}
	}
	return append(curve, plotter.XY{X: high, Y: total})
}

// scatter plots a pair's scores on each instance. Without a pair it draws only
// the frame, for the page to fill.
func (r *Report) scatter(of *pair) picture {
	p := newPlot("", "")
	low, high := r.span()
	guide := func(style []vg.Length, points ...plotter.XY) {
		p.Add(&plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: color.Gray{Y: 120}, Width: 0.6, Dashes: style}})
	}
	guide(nil, plotter.XY{X: low, Y: low}, plotter.XY{X: high, Y: high})
	if !r.ticks {
		guide(dashes[1], plotter.XY{X: low, Y: r.limit}, plotter.XY{X: r.limit, Y: r.limit}, plotter.XY{X: r.limit, Y: low})
	}
	if of != nil {
		p.X.Label.Text, p.Y.Label.Text = shortened(of.better.label)+" ("+r.unit()+")", shortened(of.worse.label)+" ("+r.unit()+")"
		shapes := []draw.GlyphDrawer{draw.RingGlyph{}, draw.CrossGlyph{}, draw.SquareGlyph{}}
		for kind, a := range []answer{satisfiable, unsatisfiable, ""} {
			points := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: palette[kind], Radius: 2.5, Shape: shapes[kind]}}
			for i, row := range r.rows {
				if row.answer == a {
					points.XYs = append(points.XYs, plotter.XY{X: max(of.better.cells[i].score, low), Y: max(of.worse.cells[i].score, low)})
				}
			}
			if len(points.XYs) > 0 {
				p.Add(points)
				p.Legend.Add(cmp.Or(string(a), "not solved"), points)
			}
		}
	}
	logarithmic(&p.X, low, high)
	logarithmic(&p.Y, low, high)
	canvas := vgsvg.New(scatterSide, scatterSide)
	return finish(canvas, p, draw.New(canvas))
}
