// Package dsp filters signals, finds heart beats, and turns event times into
// regular signals.
//
// Times are in seconds and rates in hertz. NaN marks a missing sample.
package dsp
