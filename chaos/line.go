package chaos

import "math"

// line fits a straight line by least squares.
type line struct{ count, x, y, xx, xy float64 }

func (l *line) add(x, y float64) {
	*l = line{l.count + 1, l.x + x, l.y + y, l.xx + x*x, l.xy + x*y}
}

func (l *line) slope() float64 {
	if l.count < 2 || math.IsInf(l.y, 0) {
		return math.NaN()
	}
	return (l.count*l.xy - l.x*l.y) / (l.count*l.xx - l.x*l.x)
}
