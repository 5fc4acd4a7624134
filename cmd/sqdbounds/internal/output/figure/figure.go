// Package figure draws all of the command's plots, as SVG, PNG or PDF.
//
// A [Figure] is plain data: panels that hold bands, curves, points, bars and
// marks. The package chooses their styles so that they differ in dash, marker or
// shade as well as in colour, and so can be told apart in greyscale. Items with
// the same label look the same in every panel and share one entry in the legend.
//
// Values that an axis cannot show (NaN, infinities, and zero on a log axis) leave
// a gap. Text is never read as markup.
package figure

// MaxPanels is the most panels that a figure may have.
const MaxPanels = 36

// Figure is a grid of panels above one legend.
type Figure struct {
	Title  string
	Panels []Panel
	// Columns is the width of the grid; zero makes it about square.
	Columns int
	// Note is a line of small print under the legend.
	Note string
}

// Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Bands  []Band
	Curves []Curve
	Points []Points
	// Bars run along X, the first at the top, and their names take the place of Y.
	Bars  []Bar
	Marks []Mark
}

// Axis describes one axis of a panel.
type Axis struct {
	Label string
	Log   bool
	// Integer puts ticks at whole numbers only.
	Integer bool
	// Min and Max cut the axis. Where one is zero, that end follows the data.
	Min, Max float64
	// FromZero starts a linear axis at zero.
	FromZero bool
}

// Band is the region between two curves, such as a proven bracket. Where Upper
// is +Inf it reaches the top of the panel.
type Band struct {
	Label           string
	X, Lower, Upper []float64
	// Like is the label of another item whose colour this one takes.
	Like string
}

// Curve is a line through points.
type Curve struct {
	Label string
	X, Y  []float64
	// Markers marks each point, as suits values at whole numbers.
	Markers bool
	// Error, if not nil, adds markers and error bars, as for Points.
	Error []float64
	Like  string
}

// Points are markers that are not joined, such as simulated values.
type Points struct {
	Label string
	X, Y  []float64
	// Error, if not nil, holds the half-width of each point's error bar.
	Error []float64
	Like  string
}

// Bar is one horizontal bar.
type Bar struct {
	// Name stands beside the bar. Label, such as "simulated", sets its shade.
	Name, Label string
	Value       float64
	// Low and High are the ends of a whisker, which is drawn if Low < High.
	Low, High float64
	// Text is written after the bar's end.
	Text string
}

// Mark is a vertical line at X.
type Mark struct {
	Label string
	X     float64
	// Text is written along the line.
	Text string
}
