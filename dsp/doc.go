// Package dsp filters and resamples signals, estimates spectra, finds heart beats
// and breaths, and turns event times into regular signals.
//
// Times are in seconds and rates in hertz. NaN marks a missing sample.
package dsp
