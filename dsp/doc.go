// Package dsp turns event times and irregular samples into regular signals.
//
// Times are in seconds and rates in hertz. NaN marks a missing sample.
package dsp
