// Release builds an archive of Sleepfold for each platform. Run it from the top of the repository:
//
//	go run ./internal/release [-o dist] [OS/ARCH...]
package main

import (
	"crypto/sha256"
	"debug/buildinfo"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var allPlatforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	dir := flag.String("o", "dist", "`folder` to write to")
	flag.Parse()
	platforms := flag.Args()
	if len(platforms) == 0 {
		platforms = allPlatforms
	}
	if err := release(*dir, platforms); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(dir string, platforms []string) error {
	if i := slices.IndexFunc(platforms, func(p string) bool { return !slices.Contains(allPlatforms, p) }); i >= 0 {
		return fmt.Errorf("%s is none of %s", platforms[i], strings.Join(allPlatforms, ", "))
	}
	manual, err := readManual()
	if err := errors.Join(err, os.MkdirAll(dir, 0o777)); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range platforms {
		fmt.Fprintln(os.Stderr, "Building for", platform, "…")
		name, archive, err := build(platform, manual)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := os.WriteFile(filepath.Join(dir, name), archive, 0o666); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(dir, name))
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o666)
}

// output runs a program, and returns the lines that it prints.
func output(env []string, program string, args ...string) ([]string, error) {
	command := exec.Command(program, args...)
	command.Env, command.Stderr = append(os.Environ(), env...), os.Stderr
	text, err := command.Output()
	if err != nil {
		err = fmt.Errorf("%s %s: %w", program, args[0], err)
	}
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' }), err
}

// readManual takes only what git tracks, so that no one's recordings or results travel along.
func readManual() (files []file, err error) {
	names, err := output(nil, "git", "ls-files", "README.md", "LICENSE", "docs", "examples")
	if err != nil || !slices.Contains(names, "LICENSE") {
		return nil, errors.New("run this from the top of a git checkout of Sleepfold")
	}
	for _, name := range names {
		content, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name, 0o644, content})
	}
	return files, nil
}

// build returns the name and the content of one platform's archive.
func build(platform string, manual []file) (name string, archive []byte, err error) {
	system, architecture, _ := strings.Cut(platform, "/")
	env, program, pack, ending := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + architecture}, "sleepfold", packTar, ".tar.gz"
	if system == "windows" {
		program, pack, ending = "sleepfold.exe", packZip, ".zip"
	}
	scratch, err := os.MkdirTemp("", "sleepfold-release")
	if err != nil {
		return "", nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	path := filepath.Join(scratch, program)
	if _, err := output(env, "go", "build", "-trimpath", "-buildvcs=true", "-gcflags=all=-dwarf=false", "-ldflags=-s -w", "-o", path, "./cmd/sleepfold"); err != nil {
		return "", nil, err
	}
	info, infoErr := buildinfo.ReadFile(path)
	executable, readErr := os.ReadFile(path)
	licences, licencesErr := gatherLicences(env)
	if err := errors.Join(infoErr, readErr, licencesErr); err != nil {
		return "", nil, err
	}
	name = strings.Join([]string{"sleepfold", info.Main.Version, system, architecture}, "-")
	archive, err = pack(name, append(slices.Clip(manual), file{program, 0o755, executable}, file{"THIRD-PARTY-LICENSES", 0o644, licences}))
	return name + ending, archive, err
}

// gatherLicences returns those of the modules that are linked in, most of which ask to go with the program.
func gatherLicences(env []string) (text []byte, err error) {
	modules, err := output(env, "go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/sleepfold")
	if err != nil {
		return nil, err
	}
	for _, module := range slices.Compact(slices.Sorted(slices.Values(modules))) {
		path, dir, _ := strings.Cut(module, " ")
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if !entry.IsDir() && slices.ContainsFunc([]string{"LICEN", "COPYING", "NOTICE"}, func(start string) bool { return strings.HasPrefix(strings.ToUpper(entry.Name()), start) }) {
				content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
				if err != nil {
					return nil, err
				}
				text = fmt.Appendf(text, "==== %s: %s\n\n%s\n", path, entry.Name(), content)
			}
		}
	}
	return text, nil
}
