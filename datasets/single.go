package datasets

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/scoring"
	"github.com/sleepfold/sleepfold/datasets/table"
	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/internal/limits"
	"github.com/sleepfold/sleepfold/internal/suggest"
)

// Single is one file outside any dataset, with what a user has said of it.
type Single struct {
	Path   string
	Preset string
	// Kind is signals, beats, intervals, events or stages; if empty, the content decides.
	Kind string
	// Offset is the start of epoch 0, in seconds from the first sample.
	Offset float64
	Access
	Options
}

// single is an opened [Single].
type single struct {
	*surveyor
	part Part
	kind string
}

func (f Single) check() error {
	units := []string{"s", "ms", "samples"}
	switch {
	case f.Kind != "" && !slices.Contains(layoutKeys[:], f.Kind):
		return &SettingError{"kind", suggest.Unknown("kind", f.Kind, layoutKeys[:])}
	case f.TimeUnit != "" && !slices.Contains(units, f.TimeUnit):
		return &SettingError{"time_unit", suggest.Unknown("time unit", f.TimeUnit, units)}
	case f.TimeUnit == "samples" && f.Rate == 0 || f.Rate != 0 && !(f.Rate >= 0.001 && f.Rate <= 1e6):
		return mistake("rate", "the rate must be given, from 0.001 to 1,000,000 Hz")
	case !(f.Offset >= 0 && f.Offset <= limits.Duration):
		return mistake("offset", "the offset must be a number of seconds from 0")
	case f.EpochLength != 0 && !(f.EpochLength >= 1 && f.EpochLength <= 3600):
		return mistake("epoch_length", "an epoch must last from 1 to 3,600 s")
	}
	return nil
}

func (r *Reader) openSingle(ctx context.Context, file Single) (single, error) {
	if err := file.check(); err != nil {
		return single{}, err
	}
	origin, name := file.Split()
	s, err := r.newScan(ctx, Dataset{Preset: file.Preset, Origin: origin, Options: file.Options})
	if err != nil {
		return single{}, err
	}
	return s.openSingle(name, file.Kind)
}

func (s *scan) openSingle(name, kind string) (single, error) {
	own := *s // its options may yet be fitted to the file
	v := own.newSurveyor()
	if !blob.IsRemote(s.Path) {
		// Nothing is cached by it, so a local file need not be hashed.
		v.identify = func(name string) (File, error) {
			info, err := s.stat(name)
			if err != nil {
				return File{}, &FileError{s.Locate(name), errMissing}
			}
			return File{Name: name, Size: info.Size}, nil
		}
	}
	part, err := v.gather(name)
	if errors.Is(err, errMissing) && len(part.Files) == 0 {
		return single{}, mistake("path", "%s is no file; correct its name", s.Locate(name))
	} else if err != nil {
		return single{}, err
	}
	if part.Format == formatAnnotations {
		if header := s.headerNaming(name); header != "" {
			return s.openSingle(header, kind)
		}
	}
	one := single{v, part, kind}
	if kind == "" {
		one.classify()
	}
	return one, nil
}

// standsForRecord reports whether the file is a WFDB record's header, signals or stages.
func (s single) standsForRecord() bool {
	return s.part.Format == formatWFDB || s.kind == "stages" && s.part.Format == formatAnnotations
}

// headerNaming returns the WFDB header that has a file among its signal files,
// if one beside it has a name that the file's starts with.
func (s *scan) headerNaming(name string) string {
	for end := len(stem(name)); end > strings.LastIndex(name, "/")+1; end-- {
		candidate := name[:end] + ".hea"
		if end < len(stem(name)) && !strings.ContainsAny(name[end:end+1], "_-.") {
			continue
		}
		if record, err := s.openSingle(candidate, "signals"); err == nil && slices.Contains(record.part.Files, name) {
			return candidate
		}
	}
	return ""
}

// classify goes by the content. It leaves errors to the reading that follows.
func (s *single) classify() {
	o := s.reader.opener(s.ctx, s.Source, s.part)
	switch s.kind = "signals"; s.part.Format {
	case formatXML:
		s.kind = "stages"
	case formatAnnotations:
		if _, err := o.annotatedBeats(); errors.Is(err, errNoBeats) {
			s.kind = "stages"
		} else {
			s.kind = "beats"
		}
	case formatTable:
		s.classifyTable(o)
	}
}

func (s *single) classifyTable(o opener) {
	numbers, err := o.numbers()
	if err != nil {
		if errors.Is(err, table.ErrNoNumbers) {
			s.kind = "stages"
		}
		return
	}
	if _, err := parseCGMH(numbers); err == nil || !numbers.Headed && len(numbers.Header) > cgmhSamples && s.Rate == 0 {
		cgmh, _ := lookupPreset("cgmh")
		s.part.Format, s.Options = formatCGMH, s.over(cgmh.options)
		return
	}
	values, _ := numbers.Column(slices.Index(numbers.Numeric, true))
	levels := slices.Compact(slices.Sorted(slices.Values(values)))
	coded := len(levels) <= maxLabelsShown && !slices.ContainsFunc(levels, func(v float64) bool { return v != math.Trunc(v) || math.Abs(v) > 20 })
	switch alone := len(numbers.Header) == 1; {
	case numbers.Header.Find(intervalNames...) >= 0:
		s.kind = "intervals"
	case scoring.NamesStages(numbers.Header) || !numbers.Headed && slices.Contains(numbers.Numeric, false) && s.Rate == 0:
		s.kind = "stages"
	case !alone || s.Rate > 0 && s.TimeUnit == "":
	case coded && len(levels) < len(values):
		s.kind = "stages"
	case slices.IsSorted(values):
		s.kind = "beats"
	}
}
