package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestArchivesKeepTheProgramExecutable(t *testing.T) {
	files := []file{{"sleepfold", 0o755, []byte("program")}}
	tarred, tarErr := packTar("top", files)
	zipped, zipErr := packZip("top", files)
	plain, gzipErr := gzip.NewReader(bytes.NewReader(tarred))
	opened, openErr := zip.NewReader(bytes.NewReader(zipped), int64(len(zipped)))
	testenv.Must(t, errors.Join(tarErr, zipErr, gzipErr, openErr))
	entries := tar.NewReader(plain)
	header, err := entries.Next()
	first, firstErr := io.ReadAll(entries)
	second, secondErr := fs.ReadFile(opened, "top/sleepfold")
	testenv.Must(t, errors.Join(err, firstErr, secondErr))
	if header.Name != "top/sleepfold" || header.Mode != 0o755 || opened.File[0].Mode() != 0o755 || string(first)+string(second) != "programprogram" {
		t.Errorf("%+v, %q, %q", header, first, second)
	}
	testenv.WantError(t, release(t.TempDir(), []string{"linux/386"}), "windows/arm64")
}
