//go:build !linux && !darwin

package blob

import "io/fs"

// stamp has nothing to go by here that a copy or a restore could not preserve.
func stamp(string, fs.FileInfo) string { return "" }
