// Package store keeps the results of experiments.
//
// A store holds objects, named by the [Digest] of their content; entries, which
// say what objects the computation with some [Key] gave; and the log of runs.
// Everything is written whole or not at all, and nothing sound is ever changed,
// so any number of processes may share a store without locks. Only
// [Store.Collect] deletes, and [Store.Undisturbed] keeps a writer safe from it.
package store
