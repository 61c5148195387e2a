package datasets

import (
	"errors"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The fields that mean something beyond being attributes.
const (
	subjectField   = "subject"
	recordingField = "recording"
)

// maxWildcards keeps the search for a match quick.
const maxWildcards = 8

// pattern is a path with {fields}, {fields:WIDTH} and stars, none of which
// matches a slash. Letters match in any case, and ".gz" may follow.
type pattern []token

// token is a literal, or else a field, which for a star has no name.
type token struct {
	literal, field string
	width          int
}

var tokenText = regexp.MustCompile(`\{([A-Za-z_]\w*)(?::([1-9]\d?))?\}|\*|[^{}*]+|.`)

func parsePattern(text string) (pattern, error) {
	text = strings.TrimPrefix(strings.ReplaceAll(text, `\`, "/"), "./")
	if !filepath.IsLocal(text) || slices.Contains(strings.Split(text, "/"), "..") {
		return nil, errors.New("it leads outside the dataset's path; make the path a folder that holds all the files")
	}
	var p pattern
	wildcards := 0
	for _, match := range tokenText.FindAllStringSubmatch(strings.TrimSuffix(text, ".gz"), -1) {
		switch width, _ := strconv.Atoi(match[2]); {
		case match[0] == "{" || match[0] == "}":
			return nil, errors.New("a brace is not part of a field such as {subject}")
		case match[0] == "*" || match[1] != "":
			p, wildcards = append(p, token{field: strings.ToLower(match[1]), width: width}), wildcards+1
		default:
			p = append(p, token{literal: match[0]})
		}
	}
	if wildcards > maxWildcards || strings.Contains(text, "**") {
		return nil, errors.New("it may have at most 8 fields and stars, and a star matches within one folder's name")
	}
	return p, nil
}

// fields returns the names of the fields, each once.
func (p pattern) fields() []string {
	var names []string
	for _, t := range p {
		if t.field != "" && !slices.Contains(names, t.field) {
			names = append(names, t.field)
		}
	}
	return names
}

func (p pattern) has(field string) bool { return slices.Contains(p.fields(), field) }

// literals returns the fixed text, whose length says how particular a pattern is.
func (p pattern) literals() string {
	var text strings.Builder
	for _, t := range p {
		text.WriteString(t.literal)
	}
	return text.String()
}

// reach returns the folder below which all matches lie, and how deep.
func (p pattern) reach() (dir string, depth int) {
	if cut := strings.LastIndex(p[0].literal, "/"); cut >= 0 {
		dir = p[0].literal[:cut+1]
	}
	return strings.TrimSuffix(dir, "/"), strings.Count(p.literals(), "/") - strings.Count(dir, "/") + 1
}

// match returns the fields of a name, or nil. Each takes as much as it can, and
// one that comes twice must be the same both times.
func (p pattern) match(name string) Attributes {
	if stem := len(name) - len(".gz"); stem > 0 && strings.EqualFold(name[stem:], ".gz") {
		name = name[:stem]
	}
	budget := 100_000
	if fields := (Attributes{}); p.matchFrom(name, fields, &budget) {
		return maps.Clone(fields)
	}
	return nil
}

func (p pattern) matchFrom(rest string, fields Attributes, budget *int) bool {
	if *budget--; len(p) == 0 || *budget < 0 {
		return len(p) == 0 && rest == ""
	}
	t := p[0]
	if fixed := t.literal + fields[t.field]; fixed != "" {
		return len(rest) >= len(fixed) && strings.EqualFold(rest[:len(fixed)], fixed) && p[1:].matchFrom(rest[len(fixed):], fields, budget)
	}
	part, _, _ := strings.Cut(rest, "/")
	for end := len(part); end > 0 || end == 0 && t.field == ""; end-- {
		if t.width > 0 && utf8.RuneCountInString(part[:end]) != t.width || end < len(part) && !utf8.RuneStart(part[end]) {
			continue
		}
		if t.field != "" {
			fields[t.field] = part[:end]
		}
		if p[1:].matchFrom(rest[end:], fields, budget) {
			return true
		}
	}
	delete(fields, t.field)
	return false
}
