package bench

import (
	"bytes"
	"image/color"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/psat/psat/internal/sys/naming"
)

const (
	chartWidth vg.Length = 400
	plotHeight vg.Length = 300
	margin     vg.Length = 8
	fontSize   vg.Length = 11
	lineHeight vg.Length = 14
	// sampleWidth is that of a legend's piece of line, and sampleRoom adds the gap after it.
	sampleWidth vg.Length = 28
	sampleRoom  vg.Length = 33
	// maxLabelLines is where a name is cut short.
	maxLabelLines = 4
)

// palette is Okabe and Ito's, which the colour-blind can tell apart.
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255},
	color.RGBA{204, 121, 167, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255},
}

var dashes = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}}

// chart is a plot with its legend below it, where it hides no data and has all the room it needs.
type chart struct {
	*plot.Plot
	height  vg.Length // of the plot alone
	entries []legendEntry
}

type legendEntry struct {
	lines   []string
	samples []plot.Thumbnailer
}

func newChart(height vg.Length) *chart {
	p := plot.New()
	for _, style := range []*draw.TextStyle{&p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", fontSize
	}
	p.X.Label.Padding, p.Y.Label.Padding = 4, 4
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	return &chart{Plot: p, height: height}
}

func (c *chart) labelAxes(x, y string) {
	const forTheOtherAxis = 110
	c.X.Label.Text = strings.Join(c.wrap(x, chartWidth-forTheOtherAxis), "\n")
	c.Y.Label.Text = strings.Join(c.wrap(y, c.height-forTheOtherAxis/2), "\n")
}

func (c *chart) addToLegend(label string, samples ...plot.Thumbnailer) {
	c.entries = append(c.entries, legendEntry{c.wrap(label, chartWidth-2*margin-sampleRoom), samples})
}

// textWidth allows for a viewer that lacks the font, and takes a wider one.
func (c *chart) textWidth(text string) (width vg.Length) {
	for graphemes := uniseg.NewGraphemes(text); graphemes.Next(); {
		if one := graphemes.Str(); one[0] < utf8.RuneSelf {
			width += 1.2 * c.Legend.TextStyle.Width(one)
		} else {
			width += 1.3 * fontSize
		}
	}
	return width
}

// wrap breaks a user's text into lines, after a space or a slash where it can.
func (c *chart) wrap(text string, room vg.Length) (lines []string) {
	line := ""
	for graphemes := uniseg.NewGraphemes(naming.Printable(text)); graphemes.Next(); line += graphemes.Str() {
		if c.textWidth(line+graphemes.Str()+"…") <= room {
			continue
		}
		if len(lines) == maxLabelLines-1 {
			return append(lines, line+"…")
		}
		end := strings.LastIndexAny(line, " /") + 1
		if end < len(line)/2 {
			end = len(line)
		}
		lines, line = append(lines, line[:end]), line[end:]
	}
	return append(lines, line)
}

// legendColumns returns as many columns of entries as fit side by side, and the lines of the longest.
func (c *chart) legendColumns() (columns [][]legendEntry, lines int) {
	if len(c.entries) == 0 {
		return nil, 0
	}
	var widest vg.Length
	for _, entry := range c.entries {
		for _, line := range entry.lines {
			widest = max(widest, c.textWidth(line))
		}
	}
	count := max(int((chartWidth-2*margin)/(sampleRoom+widest+margin)), 1)
	columns = slices.Collect(slices.Chunk(c.entries, (len(c.entries)+count-1)/count))
	for _, column := range columns {
		length := 0
		for _, entry := range column {
			length += len(entry.lines)
		}
		lines = max(lines, length)
	}
	return columns, lines
}

func (c *chart) fullHeight() vg.Length {
	_, lines := c.legendColumns()
	return c.height + vg.Length(lines)*lineHeight + 3*margin
}

// drawBelow draws the chart from this height down, and returns the place of its data.
func (c *chart) drawBelow(canvas draw.Canvas, top vg.Length) vg.Rectangle {
	within := func(left, bottom, width, height vg.Length) draw.Canvas {
		corner := vg.Point{X: left, Y: bottom}
		return draw.Canvas{Canvas: canvas.Canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: width, Y: height})}}
	}
	area := within(margin, top-margin-c.height, chartWidth-2*margin, c.height)
	c.Draw(area)
	columns, _ := c.legendColumns()
	style := c.Legend.TextStyle
	style.YAlign = draw.YCenter
	for i, column := range columns {
		x := margin + vg.Length(i)*area.Size().X/vg.Length(len(columns))
		y := area.Min.Y - margin
		for _, entry := range column {
			box := within(x, y-lineHeight, sampleWidth, lineHeight)
			for _, sample := range entry.samples {
				sample.Thumbnail(&box)
			}
			for _, line := range entry.lines {
				canvas.FillText(style, vg.Point{X: x + sampleRoom, Y: y - lineHeight/2}, line)
				y -= lineHeight
			}
		}
	}
	return c.DataCanvas(area).Rectangle
}

// picture is charts as SVG, with the place of the last one's data: in points, from the lower left.
type picture struct {
	svg    []byte
	height vg.Length
	data   vg.Rectangle
}

// render puts the charts one below the other.
func render(charts ...*chart) (p picture) {
	for _, c := range charts {
		p.height += c.fullHeight()
	}
	canvas := vgsvg.New(chartWidth, p.height)
	whole, top := draw.New(canvas), p.height
	whole.FillPolygon(color.White, []vg.Point{whole.Min, {X: whole.Max.X}, whole.Max, {Y: whole.Max.Y}})
	for _, c := range charts {
		p.data = c.drawBelow(whole, top)
		top -= c.fullHeight()
	}
	var svg bytes.Buffer
	_, _ = canvas.WriteTo(&svg) // a bytes.Buffer does not fail
	// The next two have the same widths. No text has an unescaped quote.
	p.svg = bytes.ReplaceAll(svg.Bytes(), []byte(`"font-family:Liberation Sans;`), []byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
	return p
}

func (p picture) write(w io.Writer) error {
	_, err := w.Write(p.svg)
	return err
}
