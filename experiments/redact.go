package experiments

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/store"
)

// StandIn starts what an export has in place of a local path.
const StandIn = "LOCAL-PATH-"

// redactor replaces each local path by a numbered stand-in, so that paths which
// differed still do.
type redactor struct {
	known    []string // the longest first; unlike others, these may hold punctuation
	standIns map[string]string
}

// restOfPath takes in spaces: it is better to lose some words than to keep half a name.
const restOfPath = "(?: *[^\\s\"'`,:;#|<>()\\[\\]{}])"

var (
	// localPath matches what starts like a path from a root or a home folder. The
	// first group is what stands before it, which is never part of a word or a web address.
	localPath = regexp.MustCompile("(^|[\\s\"'`<=(\\[{,]|:-|file://)" + `((?:~?/|[A-Za-z]:[\\/]|\\\\)[\pL\pN._~$]` + restOfPath + "*)")
	pathEnd   = regexp.MustCompile("^" + restOfPath + "*")
	// privateKey matches the settings that name a way into a private bucket.
	privateKey = regexp.MustCompile(`(?i)\b((?:profile|endpoint)["']?\s*[:=]\s*)[^\s,}]+`)
)

func newRedactor(r *Record, storeLocation string) *redactor {
	known := []string{filepath.Dir(r.Spec.File)}
	if absolute, err := filepath.Abs(storeLocation); err == nil && !blob.IsRemote(storeLocation) {
		known = append(known, absolute)
	}
	for _, recording := range r.Recordings {
		known = append(known, recording.Source.Origin.Path)
	}
	for _, variant := range r.Spec.Variants {
		for _, dataset := range variant.Datasets {
			known = append(known, dataset.Path, dataset.Manifest, dataset.Subjects)
		}
		known = slices.Compact(known)
	}
	known = slices.DeleteFunc(known, func(path string) bool { return !filepath.IsAbs(path) || filepath.Dir(path) == path })
	slices.SortFunc(known, func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) })
	return &redactor{slices.Compact(known), map[string]string{}}
}

func (d *redactor) standIn(path string) string {
	if d.standIns[path] == "" {
		d.standIns[path] = fmt.Sprint(StandIn, len(d.standIns)+1)
	}
	return d.standIns[path]
}

func (d *redactor) text(text string) string {
	if !strings.ContainsAny(text, `/\`) && !strings.Contains(text, "profile") {
		return text
	}
	for _, path := range d.known {
		for before, after, found := strings.Cut(text, path); found; before, after, found = strings.Cut(text, path) {
			rest := ""
			if !strings.HasPrefix(after, " ") {
				rest = pathEnd.FindString(after)
			}
			text = before + d.standIn(path+rest) + after[len(rest):]
		}
	}
	text = localPath.ReplaceAllStringFunc(text, func(found string) string {
		parts := localPath.FindStringSubmatch(found)
		return parts[1] + d.standIn(parts[2])
	})
	return privateKey.ReplaceAllString(text, "${1}REMOVED")
}

func (d *redactor) texts(texts []string) []string {
	texts = slices.Clone(texts)
	for i := range texts {
		texts[i] = d.text(texts[i])
	}
	return texts
}

func (d *redactor) origin(o datasets.Origin) datasets.Origin {
	return datasets.Origin{Path: d.text(o.Path), Access: datasets.Access{Anonymous: o.Anonymous}}
}

// redact changes nothing that enters a key, and warns where that leaves a path.
func (d *redactor) redact(r *Record) (warnings []string) {
	r.Spec.File, r.Spec.Text, r.Spec.Overrides = filepath.Base(r.Spec.File), d.text(r.Spec.Text), d.texts(r.Spec.Overrides)
	for i := range r.Spec.Variants {
		v := &r.Spec.Variants[i]
		v.Values, v.Datasets = d.texts(v.Values), slices.Clone(v.Datasets)
		for k := range v.Datasets {
			dataset := &v.Datasets[k]
			dataset.Origin, dataset.Manifest, dataset.Subjects = d.origin(dataset.Origin), d.text(dataset.Manifest), d.text(dataset.Subjects)
		}
		for _, choice := range v.Choices() {
			for _, found := range localPath.FindAllStringSubmatch(string(choice.Params), -1) {
				if warning := fmt.Sprintf("%s stays in the archive, since it is a parameter of %s and so part of its keys", found[2], choice.Step); !slices.Contains(warnings, warning) {
					warnings = append(warnings, warning)
				}
			}
		}
	}
	for i := range r.Spec.Expect {
		r.Spec.Expect[i].Where = d.text(r.Spec.Expect[i].Where)
	}
	for i := range r.Recordings {
		recording := &r.Recordings[i]
		recording.Source.Origin, recording.Warnings = d.origin(recording.Source.Origin), d.texts(recording.Warnings)
		for name, value := range recording.Attributes {
			recording.Attributes[name] = d.text(value)
		}
	}
	for i := range r.Tables {
		r.Tables[i].Origin = d.origin(r.Tables[i].Origin)
	}
	for i := range r.Skipped {
		r.Skipped[i].Reason = d.text(r.Skipped[i].Reason)
	}
	for i := range r.Tasks {
		task := &r.Tasks[i]
		task.Title, task.Failure, task.Log = d.text(task.Title), d.text(withoutPrinted(task.Failure)), store.Digest{}
	}
	return warnings
}

// withoutPrinted returns a failure without the end of its command's output.
func withoutPrinted(failure string) string {
	cause, _, _ := strings.Cut(failure, "\n")
	return strings.TrimSuffix(cause, "; the last that it printed:")
}

// Cause returns in one line why the task failed.
func (r Result) Cause() string { return withoutPrinted(r.Failure) }

// Redacted returns a text as an export would have it, for a page that is to be passed on.
func (r *Record) Redacted(text string) string { return newRedactor(r, "").text(text) }
