// Package testenv holds what the tests of several packages need.
package testenv

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Data returns a path below the folder of real recordings, or skips the test.
func Data(t testing.TB, elem ...string) string {
	t.Helper()
	root := os.Getenv("SLEEPFOLD_TEST_DATA")
	if root == "" {
		t.Skip("needs real recordings: set SLEEPFOLD_TEST_DATA to the folder that docs/architecture.md describes")
	}
	return filepath.Join(append([]string{root}, elem...)...)
}

// Peer returns the path of a program to compare with, or skips the test.
// With SLEEPFOLD_TEST_PEERS set it fails instead, so that no check goes quiet.
func Peer(t testing.TB, program, debianPackage string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		lack(t, program, debianPackage)
	}
	return path
}

// Shell skips a test that stands in for a lab's program with a shell script, where there is no shell.
func Shell(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs a POSIX shell")
	}
}

// Python is like [Peer] for an interpreter that has the module.
func Python(t testing.TB, module, debianPackage string) string {
	t.Helper()
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	lack(t, "Python with "+module, debianPackage)
	return ""
}

func lack(t testing.TB, what, debianPackage string) {
	t.Helper()
	stop := t.Skipf
	if os.Getenv("SLEEPFOLD_TEST_PEERS") != "" {
		stop = t.Fatalf
	}
	stop("needs %s (Debian package %s)", what, debianPackage)
}

// Must stops the test if err is not nil.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Write writes a file and its folders, and returns its path.
func Write[T string | []byte](t testing.TB, path string, content T) string {
	t.Helper()
	Must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	Must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// Read returns the content of a file.
func Read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	Must(t, err)
	return data
}

// WantError checks that err is not nil and mentions every phrase.
func WantError(t testing.TB, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("got no error, want one with %q", phrases)
		return
	}
	WantText(t, err.Error(), phrases...)
}

// WantText checks that text holds every phrase.
func WantText(t testing.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is not in:\n%s", phrase, text)
		}
	}
}

// ReportRace reports the times of a benchmark beside a peer, in the units that the command under bench/ reads.
func ReportRace(b *testing.B, ours, theirs time.Duration) {
	b.ReportMetric(float64(ours)/1e6, "ms")
	b.ReportMetric(float64(theirs)/1e6, "peer-ms")
}

// AskPython runs a script that reads JSON and prints JSON.
func AskPython[Answer, Question any](t testing.TB, module, debianPackage, script string, question Question) (answer Answer) {
	t.Helper()
	input, err := json.Marshal(question)
	Must(t, err)
	command := exec.Command(Python(t, module, debianPackage), "-c", script)
	command.Stdin, command.Stderr = bytes.NewReader(input), t.Output()
	output, err := command.Output()
	Must(t, err)
	Must(t, json.Unmarshal(output, &answer))
	return answer
}
