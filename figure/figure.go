// Package figure describes a figure as plain data, so that a method can add one
// to the report without drawing it. The report chooses sizes and colours.
package figure

// Figure is some panels under one title. Series of one name share a colour and a line in the legend.
type Figure struct {
	Title, Caption string
	Panels         []Panel
	// Across is the number of panels side by side, or 0 for one.
	Across int
}

// Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Cells make the panel a heat map, with a row for each name on Y and a column for each on X.
	Cells [][]Cell
	// Image makes it a picture that fills both axes from Min to Max: rows of
	// equal length from the bottom up, of shades from 0 to 1.
	Image [][]float64
	// Flat asks for a low panel, as for a signal.
	Flat bool
}

// Axis is a scale of numbers, or of names that stand at 0, 1, 2 and so on,
// from the left or from the top.
type Axis struct {
	Label string
	Names []string
	Log   bool
	// Min and Max, unless equal, are the least range to show.
	Min, Max float64
}

// Mark is how a series is drawn.
type Mark int

// The marks.
const (
	Line   Mark = iota // broken at each NaN
	Points             // those with a NaN are left out
	Box                // the quartiles of X, with whiskers to its 5th and 95th percentiles, at the height Y[0]
	Guide              // a faint line, such as a diagonal
)

// Series is some points.
type Series struct {
	Name string
	Mark Mark
	X, Y []float64
}

// Cell is one cell of a heat map.
type Cell struct {
	Shade float64 // from 0 to 1, or NaN
	Text  string
}
