// Package tree holds what the models made of decision trees have in common:
// features in bins, the cutting of rows, and the stored tree.
package tree

import "math"

// Tree lists its nodes with the root first.
type Tree []Node

// Node is a leaf with a value if Left is 0. Otherwise a feature below Value goes
// to the node Left, and any other to the one after it.
type Node struct {
	Feature     int     `json:"f,omitempty"`
	Value       float64 `json:"v"`
	Left        int     `json:"l,omitempty"`
	MissingLeft bool    `json:"m,omitempty"`
}

// Value returns that of the leaf which a row reaches.
func (t Tree) Value(row []float64) float64 {
	n := &t[0]
	for n.Left > 0 {
		next := n.Left + 1
		if v := row[n.Feature]; v < n.Value || n.MissingLeft && math.IsNaN(v) {
			next--
		}
		n = &t[next]
	}
	return n.Value
}

// Cut sends a feature's bins up to one to the left.
type Cut struct {
	Feature     int
	Bin         uint8
	MissingLeft bool
}

// Split turns a leaf into a cut with two leaves, and returns the left one.
func (t *Tree) Split(leaf int, data *Binned, cut Cut) (left int) {
	edge, left := math.MaxFloat64, len(*t) // beyond the last edge, only missing values go right
	if edges := data.Edges[cut.Feature]; int(cut.Bin) < len(edges) {
		edge = edges[cut.Bin]
	}
	*t = append(*t, Node{}, Node{})
	(*t)[leaf] = Node{cut.Feature, edge, left, cut.MissingLeft}
	return left
}

// Partition moves the rows that go left to the front, keeping both sides in
// order, and counts them. Spare must have room for all the rows.
func (data *Binned) Partition(rows, spare []int32, cut Cut) (left int) {
	var turn uint8 // adding 1 makes the missing bin the lowest
	if cut.MissingLeft {
		turn = 1
	}
	column, last := data.Columns[cut.Feature], int(cut.Bin+turn)
	for k, i := range rows {
		rows[left], spare[k-left] = i, i
		left += 1 + (last-int(column[i]+turn))>>31 // no branch, since none could be foreseen
	}
	copy(rows[left:], spare)
	return left
}
