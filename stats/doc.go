// Package stats describes samples, tests and estimates their differences, and
// scores classifiers.
//
// A figure that its input leaves undefined is NaN, never zero. Sums run in the
// order of the slice, so equal inputs give equal bits wherever they lie in
// memory, which vectorised sums do not promise.
package stats
