package experiments

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/sleepfold/sleepfold/store"
)

const module = "github.com/sleepfold/sleepfold"

// Build identifies a program and the platform it runs on.
type Build struct {
	Version  string `json:"version"`
	Revision string `json:"revision,omitempty"`
	Modified bool   `json:"modified,omitempty"`
	// Executable tells builds apart where the toolchain stamped no revision.
	Executable store.Digest `json:"executable,omitzero"`
	Go         string       `json:"go"`
	Platform   string       `json:"platform"`
}

func (b Build) String() string {
	name := b.Version
	if short := b.Revision[:min(len(b.Revision), 12)]; !strings.Contains(name, short) { // a version without a tag holds it
		name += ", revision " + short
	}
	if b.Modified {
		name += " (modified)"
	}
	if b.Executable != (store.Digest{}) {
		name += fmt.Sprintf(", executable %.12s", b.Executable)
	}
	return name + ", " + b.Go + ", " + b.Platform
}

// ThisBuild describes the running program.
func ThisBuild() Build { return thisBuild() }

var thisBuild = sync.OnceValue(func() Build {
	b := Stamp()
	b.Executable = executableDigest()
	return b
})

// Stamp is [ThisBuild] without the digest of the executable, which takes a moment.
func Stamp() Build {
	b := Build{Version: "(devel)", Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return b
	}
	for _, m := range append(info.Deps, &info.Main) {
		if m.Path == module && m.Version != "" {
			b.Version = m.Version
		}
	}
	for _, setting := range info.Settings {
		switch setting.Key {
		case "vcs.revision":
			b.Revision = setting.Value
		case "vcs.modified":
			b.Modified = setting.Value == "true"
		case "GOAMD64", "GOARM64": // the level decides whether multiplies and adds are fused
			b.Platform += "/" + setting.Value
		}
	}
	return b
}

// executableDigest is zero if the program cannot read itself.
func executableDigest() store.Digest {
	path, err := os.Executable()
	if err != nil {
		return store.Digest{}
	}
	file, err := os.Open(path)
	if err != nil {
		return store.Digest{}
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return store.Digest{}
	}
	return store.Digest(hash.Sum(nil))
}
