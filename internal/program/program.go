// Package program runs a lab's own program in a folder of its own, for the
// command step and the command model.
package program

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/method"
)

// DefaultLimits are those of a command for which the spec sets none.
var DefaultLimits = method.Limits{Timeout: method.Duration(time.Hour)}

// Settings are the parameters that every command has.
type Settings struct {
	Files  []string         `json:"files,omitempty" help:"further files beside the spec that it needs, such as modules; those among the arguments count anyway"`
	Params map[string]Value `json:"params,omitempty" help:"names with values, passed on in request.json"`

	choice method.Choice
}

// Bind implements [method.External].
func (s *Settings) Bind(choice method.Choice) { s.choice = choice }

var scriptEndings = []string{".py", ".r", ".m", ".jl", ".sh", ".pl"}

// ScriptsOf returns the declared files, and the arguments that name a file.
// The names in reserved are those by which Sleepfold and the program talk.
func (s *Settings) ScriptsOf(isFile func(string) bool, reserved []string, commands ...[]string) ([]string, error) {
	isReserved := func(name string) bool {
		top, _, _ := strings.Cut(filepath.ToSlash(filepath.Clean(name)), "/")
		return top == requestFile || slices.Contains(reserved, top)
	}
	if i := slices.IndexFunc(s.Files, isReserved); i >= 0 {
		return nil, fmt.Errorf("%s has a name that the command's own input or output has; rename it", s.Files[i])
	}
	scripts := slices.Clone(s.Files)
	for _, args := range commands {
		if len(args) == 0 || args[0] == "" {
			return nil, errors.New("a command is empty; list the program and its arguments, as in [python3, script.py]")
		}
		if _, err := os.Stat(args[0]); len(args) == 1 && strings.Contains(args[0], " ") && err != nil && !isFile(args[0]) {
			return nil, fmt.Errorf("no shell splits %q; list the program and each argument, as in [%s]", args[0], strings.Join(strings.Fields(args[0]), ", "))
		}
		if home := filepath.Dir(filepath.Dir(args[0])); isFile(filepath.Join(home, "pyvenv.cfg")) || isFile(filepath.Join(home, "conda-meta", "history")) {
			return nil, fmt.Errorf("%s is part of an environment, and a copy of it would find none of its packages; give its full path, or put it on PATH", args[0])
		}
		for _, arg := range args {
			if filepath.IsAbs(arg) && slices.Contains(scriptEndings, strings.ToLower(filepath.Ext(arg))) {
				return nil, fmt.Errorf("an edit to %s would go unnoticed; name it by its path from the spec's folder, where a link to it will do", arg)
			}
			if isFile(arg) && !isReserved(arg) {
				scripts = append(scripts, arg)
			}
		}
	}
	return scripts, nil
}

// Value is a parameter of a lab's own, as JSON.
type Value string

// SetScalar implements [config.Typed]. What has no quotes is a number or a truth
// value if it reads as one, but 007 stays text.
func (v *Value) SetScalar(text string, quoted bool) {
	number, err := strconv.ParseFloat(text, 64)
	switch lower := strings.ToLower(text); {
	case !quoted && (lower == "true" || lower == "false" || err == nil && json.Valid([]byte(text))):
		*v = Value(lower)
	case !quoted && err == nil && strings.Contains(text, "."):
		*v = Value(strconv.FormatFloat(number, 'e', -1, 64))
	default:
		encoded, _ := json.Marshal(text) // a string always can be
		*v = Value(encoded)
	}
}

// MarshalJSON implements [json.Marshaler].
func (v Value) MarshalJSON() ([]byte, error) { return []byte(v), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (v *Value) UnmarshalJSON(data []byte) error {
	*v = Value(data)
	return nil
}

// PassedParams returns the parameters for a request, where they are never null.
func (s *Settings) PassedParams() map[string]Value {
	if s.Params == nil {
		return map[string]Value{}
	}
	return s.Params
}

// Session is a temporary folder that holds a command's scripts.
type Session struct {
	Dir      string
	settings *Settings
	permit   method.Permit
}

// Open starts a session, if ctx carries a permit. The caller must close it.
func (s *Settings) Open(ctx context.Context) (*Session, error) {
	permit, err := method.PermitOf(ctx)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "sleepfold-command-")
	if err != nil {
		return nil, fmt.Errorf("%w; set TMPDIR to a folder with room", err)
	}
	session := &Session{dir, s, permit}
	for _, script := range s.choice.Scripts {
		content, err := permit.Fetch(ctx, script.SHA256)
		if err == nil {
			err = session.WriteFile(script.Name, content)
		}
		if err != nil {
			session.Close()
			return nil, err
		}
	}
	return session, nil
}

// Close deletes the folder, as far as the program has left that possible.
func (s *Session) Close() { _ = os.RemoveAll(s.Dir) }

// Run runs a program in the folder. If it fails, the error ends with the last
// that it printed.
func (s *Session) Run(ctx context.Context, args []string) error {
	name := args[0]
	if slices.ContainsFunc(s.settings.choice.Scripts, func(script method.Script) bool { return script.Name == filepath.ToSlash(filepath.Clean(name)) }) {
		name = filepath.Join(s.Dir, name)
	}
	var printed tail
	command := exec.CommandContext(ctx, name, args[1:]...)
	command.Dir, command.Stdout, command.Stderr = s.Dir, &printed, &printed
	command.Env = environment(command.Environ(), max(s.settings.choice.Limits.Cores, 1))
	command.WaitDelay = time.Second // for a child of its own that keeps the output open
	err := runAsGroup(command)
	if _, logErr := s.permit.Log.Write(printed.bytes()); logErr != nil {
		return logErr
	}

	shown := strings.Join(args, " ")
	_, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("%q was stopped: %w%s", shown, context.Cause(ctx), printed.excerpt())
	case exited:
		return fmt.Errorf("%q failed (%w)%s", shown, err, printed.excerpt())
	}
	return fmt.Errorf("%q cannot start (%w); install the program on each worker, or give its full path", shown, err)
}

// environment keeps from a program the settings that would lead it to the
// store, and so to the test labels, and holds numerical libraries to their cores.
func environment(inherited []string, cores int) []string {
	var env []string
	for _, library := range []string{"OMP", "OPENBLAS", "MKL"} {
		env = append(env, fmt.Sprintf("%s_NUM_THREADS=%d", library, cores))
	}
	// Of two values for one name the later counts, so the user's own stand.
	return append(env, slices.DeleteFunc(inherited, func(variable string) bool {
		return strings.HasPrefix(variable, "AWS_") || strings.HasPrefix(variable, "SLEEPFOLD_") || strings.HasPrefix(variable, "TEMPORAL_")
	})...)
}
