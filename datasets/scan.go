package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/maruel/natural"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/store"
)

// Dataset says where recordings are and how to read them.
type Dataset struct {
	Preset     string   `json:"preset" required:"true" help:"the layout of the files, such as cgmh or slpdb"`
	Path       string   `json:"path" required:"true" help:"the folder that holds the recordings"`
	Exclude    []string `json:"exclude,omitempty" help:"recordings to leave out"`
	Population string   `json:"population,omitempty" help:"datasets of one population use one name for one person"`
	Simulated  bool     `json:"simulated,omitempty" help:"mark the data as simulated in every table"`
}

// Listing is what a dataset's folder holds.
type Listing struct {
	// Population is the dataset's, or else its preset's. If it is empty, the
	// subjects' names mean nothing outside this dataset.
	Population  string
	EpochLength float64 // in seconds
	Found       []Found
	Skipped     []Skipped
}

// Found is a recording in a dataset.
type Found struct {
	Name    string `json:"name"`
	Subject string `json:"subject"`
	Source  Source `json:"source"`
}

// Skipped is a recording that is left out.
type Skipped struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// SettingError is a mistake in one key of a [Dataset].
type SettingError struct {
	Key string
	Err error
}

func (e *SettingError) Error() string { return e.Err.Error() }
func (e *SettingError) Unwrap() error { return e.Err }

// Scan lists the recordings of the dataset in natural order (2 before 10) and
// takes the digests of their files.
func (d Dataset) Scan(ctx context.Context) (Listing, error) {
	p, err := lookupPreset(d.Preset)
	if err != nil {
		return Listing{}, &SettingError{"preset", err}
	}
	files, err := p.list(d.Path)
	if err != nil {
		return Listing{}, &SettingError{"path", err}
	}
	names := slices.SortedFunc(maps.Keys(files), func(a, b string) int {
		return cmp.Or(natural.Compare(a, b), strings.Compare(a, b))
	})
	for _, name := range d.Exclude {
		if files[name] == nil {
			return Listing{}, &SettingError{"exclude", suggest.Unknown("recording", name, names)}
		}
	}

	listing := Listing{Population: cmp.Or(d.Population, p.population), EpochLength: epochLength}
	var kept []string
	for _, name := range names {
		if slices.Contains(d.Exclude, name) {
			listing.Skipped = append(listing.Skipped, Skipped{name, "excluded in the spec"})
		} else {
			kept = append(kept, name)
		}
	}
	if len(kept) == 0 {
		return Listing{}, &SettingError{"exclude", errors.New("every recording is excluded; keep at least one")}
	}
	listing.Found, err = parallel.Map(ctx, kept, func(name string) (Found, error) {
		source, err := p.source(filepath.Join(d.Path, name), files[name], slices.Concat(p.signalRoles, p.stageRoles))
		return Found{name, p.subject(name), source}, err
	})
	return listing, err
}

// ReadFile reads the signals of the recording that the file at path belongs
// to. If presetName is empty, the file's ending chooses the preset.
func ReadFile(path, presetName string) (*Recording, error) {
	candidates := presets
	if presetName != "" {
		p, err := lookupPreset(presetName)
		if err != nil {
			return nil, &SettingError{"preset", err}
		}
		candidates = []*preset{p}
	}
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return nil, &SettingError{"path", fmt.Errorf("%s is no file; name one file of a recording", path)}
	}
	var layouts []string
	for _, p := range candidates {
		if name, _, ok := p.match(filepath.Base(path)); ok {
			files, err := p.list(filepath.Dir(path))
			if err != nil {
				return nil, err
			}
			source, err := p.source(filepath.Join(filepath.Dir(path), name), files[name], p.signalRoles)
			if err != nil {
				return nil, err
			}
			return source.Signals()
		}
		layouts = append(layouts, p.name+" reads "+p.layout)
	}
	return nil, &SettingError{"path", fmt.Errorf("%s fits no preset by its name: %s", path, strings.Join(layouts, "; "))}
}

// match splits a file's name into that of its recording and its role.
func (p *preset) match(file string) (recording string, role Role, ok bool) {
	for _, s := range p.suffixes {
		if stem := len(file) - len(s.text); stem > 0 && strings.EqualFold(file[stem:], s.text) {
			return file[:stem], s.role, true
		}
	}
	return "", "", false
}

// list returns the preset's files in dir by the name of their recording.
func (p *preset) list(dir string) (map[string][]File, error) {
	if strings.Contains(dir, "://") {
		return nil, fmt.Errorf("this version reads only folders; copy %s to one and give its path", dir)
	}
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the folder %s does not exist; correct the path (a relative one starts at the spec's folder)", dir)
	} else if err != nil {
		return nil, fmt.Errorf("%w; give the path of a folder that you can read", err)
	}
	files := map[string][]File{}
	for _, entry := range entries {
		// macOS leaves a hidden ._NAME beside each file it copies, and slpdb has a README.st.
		name, role, ok := p.match(entry.Name())
		if ok && !entry.IsDir() && !strings.HasPrefix(name, ".") && name != "README" {
			files[name] = append(files[name], File{Role: role, Path: filepath.Join(dir, entry.Name())})
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("the folder %s holds no recording; the preset %s reads %s, directly in the folder", dir, p.name, p.layout)
	}
	return files, nil
}

// source picks one of the files for each role and identifies it.
func (p *preset) source(stem string, files []File, roles []Role) (Source, error) {
	source := Source{Preset: p.name, Version: p.version}
	for _, f := range files {
		if !slices.Contains(roles, f.Role) {
			continue
		}
		if _, err := f.identify(); err != nil {
			return Source{}, err
		}
		switch twin := source.file(f.Role); twin.Content {
		case store.Digest{}:
			source.Files = append(source.Files, f)
		case f.Content: // unpacked beside its archive
		default:
			return Source{}, fmt.Errorf("%s and %s name one recording but differ; remove one of them", twin.Path, f.Path)
		}
	}
	for _, s := range p.suffixes {
		if slices.Contains(roles, s.role) && source.file(s.role).Path == "" {
			return Source{}, &FileError{stem + s.text, errors.New("the file is missing")}
		}
	}
	return source, nil
}
