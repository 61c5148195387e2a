package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/sleepfold/sleepfold/figure"
	"github.com/sleepfold/sleepfold/stats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const longestUpright = 110

func panelHeight(p figure.Panel, width vg.Length) vg.Length {
	height := vg.Length(22) // of the numbers along X
	for _, line := range []string{p.Title, p.X.Label} {
		if line != "" {
			height += lineHeight + 3
		}
	}
	if upright(p, width) {
		height += min(widest(p.X.Names), longestUpright)
	}
	switch rows := vg.Length(len(p.Y.Names)); {
	case p.Cells != nil:
		return height + 28*rows
	case rows > 0:
		boxes := slices.ContainsFunc(p.Series, func(s figure.Series) bool { return s.Mark == figure.Box && s.Name == "" })
		if boxes {
			return height + 22*rows
		}
		return height + lineHeight*rows
	case p.Image != nil:
		return height + 120
	case p.Flat:
		return height + 70
	}
	return height + min(0.8*width, 210)
}

func widest(names []string) (width vg.Length) {
	for _, name := range names {
		width = max(width, labelStyle.Width(printable(name)))
	}
	return width
}

// upright reports whether the names along X must be turned on end to fit.
func upright(p figure.Panel, width vg.Length) bool {
	room := width - min(widest(p.Y.Names), 0.4*width) - 35
	return len(p.X.Names) > 0 && (widest(p.X.Names)+6)*vg.Length(len(p.X.Names)) > room
}

func newPlot(panel figure.Panel, names []string, size vg.Point) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = fit(panel.Title, titleStyle, size.X), titleStyle.Font, 4
	p.Add(content{panel, names})
	setAxis(&p.X, panel.X, 0.7*size.X, longestUpright, int(size.X/75))
	setAxis(&p.Y, panel.Y, size.Y-45, 0.4*size.X, int(size.Y/45))
	if !upright(panel, size.X) && panel.X.Names != nil {
		p.X.Tick.Marker = nameTicks(panel.X.Names, size.X)
	} else if panel.X.Names != nil {
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/2, text.XRight, text.YCenter
	}
	if panel.Y.Names != nil {
		p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
	return p
}

func setAxis(axis *plot.Axis, a figure.Axis, labelRoom, nameRoom vg.Length, ticks int) {
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Tick.Label.Font = fit(a.Label, labelStyle, labelRoom), labelStyle.Font, labelStyle.Font
	axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Label.Padding, axis.Padding = faint, faint, 4, 4, 4
	if a.Min != a.Max {
		axis.Min, axis.Max = min(axis.Min, a.Min), max(axis.Max, a.Max)
	}
	switch {
	case a.Names != nil:
		axis.Min, axis.Max, axis.Tick.Marker, axis.Width = -0.5, float64(len(a.Names))-0.5, nameTicks(a.Names, nameRoom), 0
	case axis.Min > axis.Max: // there is nothing to draw
		axis.Min, axis.Max, axis.Tick.Marker = 0, 1, plot.ConstantTicks{}
	case a.Log && axis.Min > 0 && axis.Max >= 20*axis.Min:
		var marks plot.ConstantTicks
		for _, exponent := range roundSteps(math.Log10(axis.Min), math.Log10(axis.Max), ticks, 1) {
			marks = append(marks, plot.Tick{Value: math.Pow(10, exponent), Label: strconv.FormatFloat(math.Pow(10, exponent), 'g', 3, 64)})
		}
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, marks
	default:
		// Also where the values differ by mere rounding, which no label could show.
		if size := max(math.Abs(axis.Min), math.Abs(axis.Max)); axis.Max-axis.Min <= 1e-4*size {
			margin := cmp.Or(0.05*size, 1)
			axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
		}
		var marks plot.ConstantTicks
		for _, value := range roundSteps(axis.Min, axis.Max, ticks, 0) {
			marks = append(marks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 6, 64)})
		}
		axis.Tick.Marker = marks
	}
}

// roundSteps returns at least two and about n multiples of 1, 2 or 5 times a power of ten within a range.
func roundSteps(low, high float64, n int, leastStep float64) (values []float64) {
	power := math.Pow(10, math.Ceil(math.Log10(high-low)))
	for _, factor := range []float64{1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01} {
		step := max(power*factor, leastStep)
		first, last := math.Ceil(low/step-1e-9), math.Floor(high/step+1e-9)
		if len(values) >= 2 && last-first+1 > float64(n+1) {
			break
		}
		values = values[:0]
		for k := first; k <= last; k++ {
			values = append(values, k*step+0) // adding zero turns -0 into 0
		}
	}
	return values
}

func nameTicks(names []string, room vg.Length) (ticks plot.ConstantTicks) {
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: fit(name, labelStyle, room)})
	}
	return ticks
}

// content draws a panel's cells and series.
type content struct {
	figure.Panel
	names []string
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// quantiles returns what a box shows, or nothing.
func quantiles(s figure.Series) (q []float64) {
	sorted := slices.Sorted(slices.Values(stats.Defined(s.X)))
	for _, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
		q = append(q, stats.Quantile(sorted, p))
	}
	if !finite(q...) || len(s.Y) == 0 || !finite(s.Y[0]) {
		return nil
	}
	return q
}

func (c content) DataRange() (xMin, xMax, yMin, yMax float64) {
	xMin, xMax, yMin, yMax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, s := range c.Series {
		if s.Mark == figure.Box {
			s.X = quantiles(s)
			s.Y = slices.Repeat(s.Y[:min(len(s.Y), 1)], len(s.X))
		}
		for i := range min(len(s.X), len(s.Y)) {
			if finite(s.X[i], s.Y[i]) {
				xMin, xMax, yMin, yMax = min(xMin, s.X[i]), max(xMax, s.X[i]), min(yMin, s.Y[i]), max(yMax, s.Y[i])
			}
		}
	}
	return xMin, xMax, yMin, yMax
}

func (c content) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	at := func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} }
	if len(c.Image) > 0 {
		canvas.DrawImage(vg.Rectangle{Min: at(c.X.Min, c.Y.Min), Max: at(c.X.Max, c.Y.Max)}, picture(c.Image))
	}
	for r, row := range c.Cells {
		for k, cell := range row {
			x, y, s := float64(k), float64(r), labelStyle
			area := vg.Rectangle{Min: at(x-0.49, y+0.47), Max: at(x+0.49, y-0.47)}
			fill, lettering := shade(cell.Shade)
			canvas.SetColor(fill)
			canvas.Fill(area.Path())
			if s.Color, s.XAlign, s.YAlign = lettering, text.XCenter, text.YCenter; cell.Text != "" && s.Width(cell.Text) < area.Size().X {
				canvas.FillText(s, at(x, y), cell.Text)
			}
		}
	}
	for _, s := range c.Series {
		index := max(slices.Index(c.names, s.Name), 0)
		if s.Mark == figure.Box {
			drawBox(canvas, s, index, at)
			continue
		}
		runs := [][]vg.Point{nil}
		for i := range min(len(s.X), len(s.Y)) {
			if finite(s.X[i], s.Y[i]) {
				runs[len(runs)-1] = append(runs[len(runs)-1], at(s.X[i], s.Y[i]))
			} else {
				runs = append(runs, nil)
			}
		}
		switch s.Mark {
		case figure.Points:
			dot := glyph(index, 2.4)
			if len(s.X) > 50 {
				through := colour(index)
				through.A = 0x99
				dot.Color, dot.Radius = through, 1.6
			}
			for _, point := range slices.Concat(runs...) {
				canvas.DrawGlyphNoClip(dot, point)
			}
		case figure.Guide:
			canvas.StrokeLines(draw.LineStyle{Color: faint, Width: 0.6}, runs...)
		default:
			canvas.StrokeLines(stroke(index), runs...)
		}
	}
}

func drawBox(canvas draw.Canvas, s figure.Series, index int, at func(x, y float64) vg.Point) {
	q := quantiles(s)
	if q == nil {
		return
	}
	y, line, fill := s.Y[0], draw.LineStyle{Color: ink, Width: 0.8}, colour(index)
	if s.Name == "" { // there may be points on it
		fill.A = 0x40
	}
	canvas.StrokeLines(line, []vg.Point{at(q[0], y), at(q[1], y)}, []vg.Point{at(q[3], y), at(q[4], y)})
	canvas.SetColor(fill)
	canvas.Fill(vg.Rectangle{Min: at(q[1], y+0.35), Max: at(q[3], y-0.35)}.Path())
	line.Width = 1.5
	canvas.StrokeLines(line, []vg.Point{at(q[2], y-0.35), at(q[2], y+0.35)})
}
