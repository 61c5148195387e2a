// Package topology computes the persistent homology of series and point clouds.
//
// Coefficients are in the field of two elements. A diagram holds only bars of
// finite, positive length: the component that never dies is left out, and so
// is a class that dies at the value at which it was born.
package topology
