package expect

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
)

// peak is a local maximum of a log-density, with the distance over which it falls by about a half.
type peak struct {
	centre, height, scale float64
}

// locator finds the peaks of a log-density in one variable. The logarithm keeps its slope far from
// the mass, where the density itself has underflowed, so a coarse scan is enough to start from.
type locator struct {
	log    func(heights, xs []float64)
	counts bool

	xs, heights []float64 // the scan
	peaks       []peak    // the highest first
	near, above [zoomPoints]float64
}

const zoomPoints = 17

var lineScan, wideScan = geometric(0x1p62, 4), geometric(1e140, 256)

// geometric gives zero and, on each side of it, points in this ratio up to the end.
func geometric(end, ratio float64) func() []float64 {
	return sync.OnceValue(func() []float64 {
		xs := []float64{0}
		for x := 0x1p-40; x < end; x *= ratio {
			xs = append(xs, x, -x)
		}
		slices.Sort(xs)
		return xs
	})
}

var countScan = sync.OnceValue(func() []float64 {
	var xs []float64
	for x := 0.0; x < 1e13; x = max(x+1, math.Floor(x*1.4)) {
		xs = append(xs, x)
	}
	return xs
})

// find scans up to top, with the landmarks and the points between them.
func (l *locator) find(landmarks []float64, top float64) error {
	if l.counts {
		return l.scan(countScan(), landmarks, top)
	}
	if err := l.scan(lineScan(), landmarks, top); !errors.Is(err, ErrImproper) {
		return err
	}
	return l.scan(wideScan(), landmarks, top) // it may only be vast
}

func (l *locator) scan(grid, landmarks []float64, top float64) error {
	l.xs = append(l.xs[:0], grid...)
	if !math.IsInf(top, 1) && l.counts {
		below, _ := slices.BinarySearch(l.xs, top)
		l.xs = append(l.xs[:below], top)
	}
	for i, x := range landmarks {
		l.include(x, top)
		l.include((x+landmarks[max(i-1, 0)])/2, top)
	}
	l.heights = dense.Resize(l.heights, len(l.xs))
	l.evaluate(l.heights, l.xs)
	l.peaks = l.peaks[:0]
	// A summit counts once the scan has fallen clearly below it, which passes over rounding noise.
	const prominence, mostPeaks = 0.05, 12
	summit, valley := -1, math.Inf(-1)
	for i, h := range l.heights {
		switch {
		case summit < 0 && h > valley+prominence, summit >= 0 && h > l.heights[summit]:
			summit = i
		case summit < 0:
			valley = min(valley, h)
		case h < l.heights[summit]-prominence:
			if len(l.peaks) < mostPeaks || l.heights[summit] == slices.Max(l.heights) {
				l.peaks = append(l.peaks, l.zoom(summit))
			}
			summit, valley = -1, h
		}
	}
	if summit >= 0 && l.xs[len(l.xs)-1] >= top {
		l.peaks = append(l.peaks, l.zoom(summit))
	} else if summit >= 0 && l.heights[summit] == slices.Max(l.heights) {
		return ErrImproper
	}
	return l.rank()
}

// include adds a point to the scan, which stays in order.
func (l *locator) include(x, top float64) {
	if l.counts {
		x = min(max(math.Round(x), 0), top)
	}
	if at, known := slices.BinarySearch(l.xs, x); !known {
		l.xs = slices.Insert(l.xs, at, x)
	}
}

// rank sorts the peaks by height, drops those that cannot matter, and finds the widths of the rest.
func (l *locator) rank() error {
	if len(l.peaks) == 0 {
		return errNoMass
	}
	slices.SortStableFunc(l.peaks, func(a, b peak) int { return int(math.Copysign(1, b.height-a.height)) })
	highest := l.peaks[0].height
	l.peaks = slices.DeleteFunc(l.peaks, func(p peak) bool { return p.height < highest-100 })
	for i := range l.peaks {
		l.peaks[i].scale = l.width(l.peaks[i])
		if math.IsInf(l.peaks[i].scale, 1) {
			return ErrImproper
		}
	}
	return nil
}

func (l *locator) evaluate(heights, xs []float64) {
	l.log(heights, xs)
	for i, h := range heights {
		if !dense.Finite(h) { // a pole is integrable or not by what surrounds it
			heights[i] = math.Inf(-1)
		}
	}
}

func (l *locator) at(x float64) float64 {
	l.near[0] = x
	l.evaluate(l.above[:1], l.near[:1])
	return l.above[0]
}

// zoom closes in on a summit of the scan until its neighbours are nearly as high. The peak's scale is
// then the width of the last bracket.
func (l *locator) zoom(best int) peak {
	const rounds, half = 40, zoomPoints / 2
	xs, heights := l.xs, l.heights
	for round := 0; ; round++ {
		left, right := max(best-1, 0), min(best+1, len(xs)-1)
		lo, hi, top := xs[left], xs[right], peak{xs[best], heights[best], xs[right] - xs[left]}
		lower, upper := min(heights[left], heights[right]), max(heights[left], heights[right])
		flat := upper > top.height-0.5 && (lower > top.height-0.5 || math.IsInf(lower, -1))
		if flat || round == rounds || top.scale <= 1e-15*math.Abs(top.centre) || l.counts && top.scale <= 2 {
			return top
		}
		xs = l.near[:0]
		for j := range zoomPoints {
			x := top.centre + float64(j-half)/half*(top.centre-lo)
			if j > half {
				x = top.centre + float64(j-half)/half*(hi-top.centre)
			}
			if l.counts {
				x = math.Round(x)
			}
			xs = append(xs, x)
		}
		xs = slices.Compact(xs)
		heights = l.above[:len(xs)]
		l.evaluate(heights, xs)
		best = slices.Index(heights, slices.Max(heights))
	}
}

// width climbs down both sides of a peak in growing strides, and returns the shorter distance at which
// the log-density has fallen by a half. A side that ends in a cliff counts only if both do.
func (l *locator) width(p peak) float64 {
	smooth, cliff := math.Inf(1), 0.0
	for _, side := range [2]float64{-1, 1} {
		stride := max(p.scale/16, 1e-15*math.Abs(p.centre), 1e-300)
		if l.counts {
			stride = math.Ceil(stride)
		}
		for found := false; !found && stride < 1e150; {
			for j := range l.near {
				l.near[j], stride = p.centre+side*stride, 4*stride
			}
			l.evaluate(l.above[:], l.near[:])
			if j := slices.IndexFunc(l.above[:], func(h float64) bool { return h < p.height-0.5 }); j >= 0 {
				distance, fall := math.Abs(l.near[j]-p.centre), p.height-l.above[j]
				found = true
				if math.IsInf(fall, 1) {
					cliff = max(cliff, distance/4)
				} else {
					smooth = min(smooth, distance*max(1/math.Sqrt(2*fall), 0.25))
				}
			}
		}
	}
	if math.IsInf(smooth, 1) && cliff > 0 {
		return cliff
	}
	return smooth
}

// extent returns the range of the peaks and of the scan's points whose mass may be within e^−depth of
// the highest peak's.
func (l *locator) extent(depth float64) (lo, hi float64) {
	main := l.peaks[0]
	lo, hi = main.centre, main.centre
	for _, p := range l.peaks {
		lo, hi = min(lo, p.centre), max(hi, p.centre)
	}
	for i, x := range l.xs {
		if l.heights[i] > main.height-depth {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	return lo, hi
}
