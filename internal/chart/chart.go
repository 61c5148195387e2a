// Package chart draws figures as SVG, with room measured out for every label.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sleepfold/sleepfold/figure"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Lengths are in points.
const (
	width      = 720
	gap        = 16
	lineHeight = 15
)

func style(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

var (
	titleStyle, labelStyle = style(10.5), style(9.5)
	// The library repeats the font on every label, and names no second choice.
	fontStyle = regexp.MustCompile(`font-family:[^;]*;font-variant:[^;]*;font-weight:[^;]*;font-style:[^;]*;`)
	// It also calls its PNG images JPEG, and leaves a browser to keep their shape rather than fill the axes.
	imageFixes = strings.NewReplacer(`"data:image/jpg;`, `"data:image/png;`, "<image ", `<image preserveAspectRatio="none" `)
	svgStart   = regexp.MustCompile(`(?s)^.*?<svg ([^>]*)>`)
)

// SVG returns a figure as an svg element, which is also a whole file. A mark,
// if any, is written above it, so that it stays with the picture.
func SVG(f figure.Figure, mark string) []byte {
	across := max(1, min(f.Across, len(f.Panels)))
	panelWidth := vg.Length(width-gap*(across+1)) / vg.Length(across)
	names := seriesNames(f)
	legend := layOutLegend(names)
	top := vg.Length(gap / 2)
	if mark != "" {
		top += lineHeight
	}
	legendTop := top
	if len(legend) > 0 {
		top += legend[len(legend)-1].Y + lineHeight + gap/2
	}

	var heights []vg.Length
	total := top
	for row := range slices.Chunk(f.Panels, across) {
		var height vg.Length
		for _, panel := range row {
			height = max(height, panelHeight(panel, panelWidth))
		}
		heights, total = append(heights, height), total+height+gap
	}
	svg := vgsvg.New(width, total)
	canvas := draw.New(svg)
	canvas.SetColor(paper)
	canvas.Fill(canvas.Path())
	if mark != "" {
		canvas.FillText(labelStyle, vg.Point{X: gap, Y: total - lineHeight}, fit(mark, labelStyle, width-2*gap))
	}
	for i, at := range legend {
		drawKey(canvas, vg.Point{X: at.X, Y: total - legendTop - at.Y - lineHeight/2}, names[i], i, markOf(f, names[i]))
	}
	for i, panel := range f.Panels {
		if i > 0 && i%across == 0 {
			top += heights[i/across-1] + gap
		}
		corner := vg.Point{X: gap + vg.Length(i%across)*(panelWidth+gap), Y: total - top - heights[i/across]}
		area := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: panelWidth, Y: heights[i/across]})}
		newPlot(panel, names, area.Size()).Draw(draw.Canvas{Canvas: svg, Rectangle: area})
	}

	var out bytes.Buffer
	_, _ = svg.WriteTo(&out) // a buffer takes all
	body := []byte(imageFixes.Replace(fontStyle.ReplaceAllString(out.String(), "")))
	start := svgStart.FindSubmatch(body)
	head := fmt.Sprintf(`<svg %s role="img" font-family="Liberation Sans, Arial, Helvetica, sans-serif"><title>%s</title>`, start[1], html.EscapeString(printable(f.Title)))
	return append([]byte(head), body[len(start[0]):]...)
}

// printable keeps a label to one line that XML can hold.
func printable(label string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, label)
}

// fit shortens a label in its middle, since names mostly differ at their ends.
func fit(label string, s text.Style, room vg.Length) string {
	runes := []rune(printable(label))
	short := string(runes)
	for keep := min(len(runes)-1, 200); keep > 1 && s.Width(short) > room; keep-- {
		short = string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
	}
	return short
}

func seriesNames(f figure.Figure) (names []string) {
	for _, panel := range f.Panels {
		for _, series := range panel.Series {
			if series.Name != "" && !slices.Contains(names, series.Name) {
				names = append(names, series.Name)
			}
		}
	}
	return names
}

// markOf prefers a line for the legend, where a name has several marks.
func markOf(f figure.Figure, name string) figure.Mark {
	mark := figure.Guide
	for _, panel := range f.Panels {
		for _, series := range panel.Series {
			if series.Name == name {
				mark = min(mark, series.Mark)
			}
		}
	}
	return mark
}

const keyWidth, longestKey = 26, 200

// layOutLegend returns each key's distance from the left and from the top.
func layOutLegend(names []string) (places []vg.Point) {
	at := vg.Point{X: gap}
	for _, name := range names {
		needed := keyWidth + labelStyle.Width(fit(name, labelStyle, longestKey)) + gap
		if at.X+needed > width {
			at = vg.Point{X: gap, Y: at.Y + lineHeight}
		}
		places, at.X = append(places, at), at.X+needed
	}
	return places
}

func drawKey(c draw.Canvas, at vg.Point, name string, index int, mark figure.Mark) {
	middle := at.Add(vg.Point{X: 10})
	switch mark {
	case figure.Points:
		c.DrawGlyph(glyph(index, 3), middle)
	case figure.Box:
		c.SetColor(colour(index))
		c.Fill(vg.Rectangle{Min: at.Sub(vg.Point{Y: 4}), Max: at.Add(vg.Point{X: 20, Y: 4})}.Path())
	default:
		c.StrokeLine2(stroke(index), at.X, at.Y, at.X+20, at.Y)
	}
	s := labelStyle
	s.YAlign = text.YCenter
	c.FillText(s, at.Add(vg.Point{X: keyWidth}), fit(name, s, longestKey))
}
