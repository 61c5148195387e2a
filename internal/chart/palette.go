package chart

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink   = color.NRGBA{0x22, 0x22, 0x22, 0xff}
	faint = color.NRGBA{0xaa, 0xaa, 0xaa, 0xff}
	paper = color.NRGBA{0xff, 0xff, 0xff, 0xff}

	// palette is Okabe and Ito's, which readers with any common form of colour
	// blindness can tell apart, less its yellow, which is faint on white. Its blue
	// is darker, to stand apart from its green without blue cones too.
	palette = []color.NRGBA{
		{0x00, 0x55, 0xaa, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
		{0x00, 0x00, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0xd5, 0x5e, 0x00, 0xff},
	}
	// Series differ in dashes and shapes too, so that colour is never all there is to go by.
	dashes = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}}
	shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.BoxGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{}}
)

func colour(series int) color.NRGBA { return palette[series%len(palette)] }

func stroke(series int) draw.LineStyle {
	return draw.LineStyle{Color: colour(series), Width: 1.2, Dashes: dashes[series%len(dashes)]}
}

func glyph(series int, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: colour(series), Radius: radius, Shape: shapes[series%len(shapes)]}
}

// shade runs from near white to dark blue, so it reads by lightness alone. It
// returns a colour for text on it too.
func shade(level float64) (fill, text color.NRGBA) {
	if math.IsNaN(level) {
		return paper, ink
	}
	level = min(max(level, 0), 1)
	mix := func(from, to float64) uint8 { return uint8(from + (to-from)*level) }
	if fill, text = (color.NRGBA{mix(0xf2, 0x0c), mix(0xf7, 0x28), mix(0xfc, 0x54), 0xff}), ink; level > 0.55 {
		text = paper
	}
	return fill, text
}

// picture has few shades, which keeps its file small.
func picture(rows [][]float64) image.Image {
	const shades = 16
	var palette color.Palette
	for i := range shades {
		fill, _ := shade(float64(i) / (shades - 1))
		palette = append(palette, fill)
	}
	p := image.NewPaletted(image.Rect(0, 0, len(rows[0]), len(rows)), palette)
	for y, row := range rows {
		for x, v := range row {
			if v > 0 {
				p.SetColorIndex(x, len(rows)-1-y, uint8(min(v, 1)*(shades-1)+0.5))
			}
		}
	}
	return p
}
