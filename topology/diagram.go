package topology

// Bar is the life of one homology class.
type Bar struct {
	Birth, Death float64
}

// Lifespan returns the length of the bar.
func (b Bar) Lifespan() float64 { return b.Death - b.Birth }

// Midlife returns the middle of the bar.
func (b Bar) Midlife() float64 { return (b.Birth + b.Death) / 2 }

// Diagram is a persistence diagram. The order of its bars carries no meaning,
// but equal inputs give equal orders.
type Diagram []Bar

// with returns d with the bar from birth to death, if that has any length.
func (d Diagram) with(birth, death float64) Diagram {
	if death > birth {
		return append(d, Bar{birth, death})
	}
	return d
}
