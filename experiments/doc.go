// Package experiments turns a spec into keyed tasks, and their results into a
// run record. It defines everything that a store holds for a run.
//
// [NewPlan] finds the recordings, splits the subjects and looks up each task.
// [Plan.Start] stores the tasks still to do as an [Attempt], on whose [Board]
// the workers report. [Attempt.Finish] writes the [Record], from which every
// table is made.
package experiments
