package datasets

import (
	"bytes"
	"cmp"
	"context"
	"io/fs"
	"path"
	"slices"
	"time"

	"github.com/sleepfold/sleepfold/datasets/edf"
	"github.com/sleepfold/sleepfold/datasets/table"
	"github.com/sleepfold/sleepfold/datasets/wfdb"
	"github.com/sleepfold/sleepfold/internal/text"
)

// opener opens the files of one part of a source, and no others.
type opener struct {
	*Reader
	ctx    context.Context // held, because fs.FS has no way to pass it
	source Source
	part   Part
	// warn takes what a user should know of the main file.
	warn func(warnings ...string)
	// nights spare parsing a file twice that holds signals and stages in one table.
	nights map[string]cgmhNight
}

func (r *Reader) opener(ctx context.Context, source Source, part Part) opener {
	return opener{r, ctx, source, part, func(...string) {}, map[string]cgmhNight{}}
}

func (o opener) blame(err error) error { return o.source.Origin.blame(o.part.Files[0], err) }

// with hands the content of one of the part's files to use, and closes it.
func (o opener) with(name string, use func(content) error) error {
	file, _ := o.source.file(name)
	c, err := o.open(o.ctx, o.source.Origin, file)
	if err != nil {
		return err
	}
	err = use(c)
	return o.source.Origin.blame(name, cmp.Or(c.close(), err))
}

// parse reads one of the part's files whole.
func parse[T any](o opener, name string, parser func([]byte) (T, error)) (value T, err error) {
	err = o.with(name, func(c content) error {
		data, err := c.all()
		if err == nil {
			value, err = parser(data)
		}
		return err
	})
	return value, err
}

func (o opener) numbers() (*table.Numbers, error) {
	return parse(o, o.part.Files[0], func(data []byte) (*table.Numbers, error) {
		t, err := table.Open(data)
		if err != nil {
			return nil, err
		}
		return t.Numbers()
	})
}

// annotations reads a WFDB annotation file, and the header if the part has one.
func (o opener) annotations() (annotations []wfdb.Annotation, header wfdb.Header, err error) {
	if header.Rate = o.part.Rate; len(o.part.Files) > 1 {
		if header, err = parse(o, o.part.Files[1], wfdb.ParseHeader); err != nil {
			return nil, header, err
		}
	}
	annotations, err = parse(o, o.part.Files[0], func(data []byte) ([]wfdb.Annotation, error) { return wfdb.ParseAnnotations(data, header.Rate) })
	return annotations, header, err
}

// sniff tells the format of the part's main file from its name and first bytes.
func (o opener) sniff() (format Format, err error) {
	name := o.part.Files[0]
	switch ending(name) {
	case ".hea":
		return formatWFDB, nil
	case ".edf", ".bdf", ".rec":
		return formatEDF, nil
	case ".xml":
		return formatXML, nil
	case ".csv", ".tsv", ".txt", ".xlsx", ".xls":
		return formatTable, nil
	}
	err = o.with(name, func(c content) error {
		switch head := c.head(1024); {
		case edf.Recognise(head):
			format = formatEDF
		case !text.Likely(head):
			format = formatAnnotations
		case bytes.HasPrefix(bytes.TrimLeft(head, "\uFEFF \t\r\n"), []byte("<")):
			format = formatXML
		default:
			format = formatTable
		}
		return nil
	})
	return format, err
}

// Open gives a WFDB header the files beside it.
func (o opener) Open(name string) (fs.File, error) {
	info, err := o.Stat(name)
	if err != nil {
		return nil, err
	}
	c, err := o.open(o.ctx, o.source.Origin, info.(partInfo).File)
	return partFile{c, info}, err
}

// Stat spares a download or a hashing where only the size is wanted.
func (o opener) Stat(name string) (fs.FileInfo, error) {
	name = path.Join(path.Dir(o.part.Files[0]), name)
	if file, ok := o.source.file(name); ok && slices.Contains(o.part.Files, name) {
		return partInfo{file}, nil
	}
	return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
}

type partFile struct {
	content
	info fs.FileInfo
}

func (f partFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (f partFile) Close() error               { return f.close() }

type partInfo struct{ File }

func (i partInfo) Name() string     { return path.Base(i.File.Name) }
func (i partInfo) Size() int64      { return cmp.Or(i.Unpacked, i.File.Size) }
func (partInfo) Mode() fs.FileMode  { return 0o444 }
func (partInfo) ModTime() time.Time { return time.Time{} }
func (partInfo) IsDir() bool        { return false }
func (partInfo) Sys() any           { return nil }
