package program

import (
	"bytes"
	"strings"
)

const (
	keptBytes    = 1 << 20
	excerptBytes = 2000
	excerptLines = 15
)

// tail keeps the end of what a program prints, however much that is.
type tail struct{ data []byte }

func (t *tail) Write(p []byte) (int, error) {
	if t.data = append(t.data, p...); len(t.data) > 2*keptBytes {
		t.data = bytes.Clone(t.bytes())
	}
	return len(p), nil
}

func (t *tail) bytes() []byte { return t.data[max(len(t.data)-keptBytes, 0):] }

// excerpt returns the last lines as the end of a message.
func (t *tail) excerpt() string {
	text := strings.TrimSpace(strings.ToValidUTF8(string(t.data[max(len(t.data)-excerptBytes, 0):]), "?"))
	if text == "" {
		return "; it printed nothing"
	}
	lines := strings.Split(text, "\n")
	return "; the last that it printed:\n    " + strings.Join(lines[max(len(lines)-excerptLines, 0):], "\n    ")
}
