// Package chaos measures how regular a series is, and how it scales.
//
// Values must be finite. A figure that its input leaves undefined is NaN.
//
// Points of a series that are close in time are close in space too, which says
// nothing of its attractor. So the functions that look for neighbours take a
// Theiler window: pairs whose indexes differ by that or less are passed over.
package chaos
