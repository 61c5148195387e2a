package chart

import (
	"image/color"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/figure"
)

// visions act on linear RGB: normal sight, then no red, green or blue cones, after Machado, Oliveira and Fernandes 2009.
var visions = [][3][3]float64{
	{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
	{{0.152, 1.053, -0.205}, {0.115, 0.786, 0.099}, {-0.004, -0.048, 1.052}},
	{{0.367, 0.861, -0.228}, {0.280, 0.673, 0.047}, {-0.012, 0.043, 0.969}},
	{{1.256, -0.077, -0.179}, {-0.078, 0.931, 0.148}, {0.005, 0.691, 0.304}},
}

func distance(a, b color.NRGBA, vision [3][3]float64) (sum float64) {
	for _, row := range vision {
		seen := func(c color.NRGBA) (linear float64) {
			for i, level := range []uint8{c.R, c.G, c.B} {
				linear += row[i] * math.Pow(float64(level)/255, 2.2)
			}
			return 255 * math.Pow(min(max(linear, 0), 1), 1/2.2)
		}
		sum += math.Pow(seen(a)-seen(b), 2)
	}
	return math.Sqrt(sum)
}

func TestColoursStayApartForColourBlindReaders(t *testing.T) {
	const apart = 35
	if d := distance(color.NRGBA{R: 0xd6, G: 0x27, B: 0x28}, color.NRGBA{R: 0x2c, G: 0xa0, B: 0x2c}, visions[2]); d > apart {
		t.Fatalf("a usual red and green pass too, at %v", d)
	}
	for v, vision := range visions {
		for i, a := range palette {
			for _, b := range palette[:i] {
				if d := distance(a, b, vision); d < apart {
					t.Errorf("vision %d: %v and %v are %v apart", v, a, b, d)
				}
			}
		}
		for level := 0.2; level <= 1; level += 0.2 {
			darker, _ := shade(level)
			lighter, _ := shade(level - 0.2)
			if distance(darker, paper, vision) < distance(lighter, paper, vision)+apart {
				t.Errorf("vision %d: the shades do not darken at %v", v, level)
			}
		}
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	awkward := []float64{0, 1, 1 + 1e-15, -1, 1e-300, 1e30, math.NaN(), math.Inf(1)}
	for range 300 {
		series := figure.Series{Mark: figure.Mark(rng.IntN(4))}
		for range rng.IntN(4) {
			series.X, series.Y = append(series.X, awkward[rng.IntN(len(awkward))]), append(series.Y, awkward[rng.IntN(len(awkward))])
		}
		svg := string(SVG(figure.Figure{Panels: []figure.Panel{{X: figure.Axis{Log: rng.IntN(2) == 0}, Series: []figure.Series{series}}}}, ""))
		if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Fatalf("%+v gives\n%s", series, svg)
		}
	}
}
