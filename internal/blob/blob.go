// Package blob reads and writes files in a folder or under an S3 prefix,
// through one interface.
package blob

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"time"
)

// Bucket holds files under slash-separated names. Several processes may use one
// at once, and none ever sees part of a file. The error for a missing file is
// fs.ErrNotExist.
type Bucket interface {
	// Create writes a new file. If the name is taken, it changes nothing and
	// the error is fs.ErrExist.
	Create(ctx context.Context, name string, data []byte) error
	// Replace writes a file whether or not it exists.
	Replace(ctx context.Context, name string, data []byte) error
	// Remove deletes a file. It is no error if there is none.
	Remove(ctx context.Context, name string) error
	// Read returns a file's content.
	Read(ctx context.Context, name string) ([]byte, error)
	// Size is a cheaper Stat.
	Size(ctx context.Context, name string) (int64, error)
	// Copy writes a file's content to w, and describes the file that it read.
	Copy(ctx context.Context, w io.Writer, name string) (Info, error)
	Stat(ctx context.Context, name string) (Info, error)
	// List returns the files below dir ("" for all) whose names below it have
	// at most depth parts, in order of name. Hidden files and folders are left
	// out, and a dir that does not exist has no files.
	List(ctx context.Context, dir string, depth int) ([]Info, error)
	// Locate says where a user finds the file, or the bucket if name is empty.
	Locate(name string) string
}

// Info describes a file.
type Info struct {
	Name string
	Size int64
	// Modified is by the clock of whatever holds the file.
	Modified time.Time
	// Stamp changes whenever the content does. It is empty if nothing can vouch for that.
	Stamp string
}

// ErrUnavailable matches the errors after which another attempt may succeed.
var ErrUnavailable = errors.New("the server is unavailable")

// Access says how to reach S3. What it leaves empty comes from the usual
// AWS variables and files.
type Access struct {
	Anonymous bool   `json:"anonymous,omitempty" help:"send no credentials, as for a public bucket"`
	Endpoint  string `json:"endpoint,omitempty" help:"URL of a server other than Amazon's"`
	Region    string `json:"region,omitempty" help:"the bucket's region"`
	Profile   string `json:"profile,omitempty" help:"a profile in the AWS configuration files"`
}

// IsRemote reports whether a location is a URL rather than a path.
func IsRemote(location string) bool { return strings.Contains(location, "://") }

// Open returns the bucket at a location: a folder, or s3://BUCKET/PREFIX. It
// makes no request.
func Open(ctx context.Context, location string, access Access) (Bucket, error) {
	if IsRemote(location) {
		return openS3(ctx, location, access)
	}
	return Folder(location), nil
}

// visible reports whether List returns a name, given below the listed folder.
func visible(name string, depth int) bool {
	return strings.Count(name, "/") < depth && !strings.Contains("/"+name, "/.")
}

func sortByName(files []Info) []Info {
	slices.SortFunc(files, func(a, b Info) int { return strings.Compare(a.Name, b.Name) })
	return files
}

// readByCopy is [Bucket.Read] for a bucket that has no faster way.
func readByCopy(ctx context.Context, b Bucket, name string) ([]byte, error) {
	var data bytes.Buffer
	_, err := b.Copy(ctx, &data, name)
	return data.Bytes(), err
}
