// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// TempPrefix starts the name of a file while it is being written.
const TempPrefix = ".tmp-"

// Create writes a new file and its folders. If the file exists, it is left as
// it is and the error is fs.ErrExist.
func Create(path string, data []byte) error {
	return write(path, content(data), func(temp string) error {
		err := os.Link(temp, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// Some file systems have no hard links. There, of two writers at the
		// same instant the last wins, still with a whole file.
		if _, err := os.Lstat(path); err == nil {
			return fs.ErrExist
		}
		return os.Rename(temp, path)
	})
}

// Replace writes a file and its folders, whether or not it exists.
func Replace(path string, data []byte) error { return Stream(path, content(data)) }

// Stream is [Replace] for content that is made as it is written.
func Stream(path string, fill func(io.Writer) error) error {
	return write(path, fill, func(temp string) error { return os.Rename(temp, path) })
}

func content(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func write(path string, fill func(io.Writer) error, publish func(temp string) error) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	// Not os.CreateTemp, whose files the rest of a lab could not read.
	file, err := os.OpenFile(filepath.Join(dir, TempPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()

	// The content reaches the disk before the name does, so a power cut can
	// lose the file but not leave a part of it.
	if err = fill(file); err == nil {
		err = file.Sync()
	}
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	return publish(file.Name())
}
