//go:build linux || darwin

package blob

import (
	"fmt"
	"io/fs"
	"time"

	"golang.org/x/sys/unix"
)

// settling is how long a file must lie unchanged before its times can tell the
// next change apart, on a file system with coarse clocks.
const settling = 2 * time.Second

// stamp uses the time of the last change of status, which unlike that of
// modification no program can set.
func stamp(path string, info fs.FileInfo) string {
	var status unix.Stat_t
	if unix.Stat(path, &status) != nil || time.Since(time.Unix(status.Ctim.Unix())) < settling {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano(), status.Ctim.Nano(), status.Ino)
}
