package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const mainPackage = "./cmd/takt"

// runGo runs the go command in an environment, and returns its standard output.
func runGo(env []string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env = env
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	return string(output), err
}

// build returns the takt program for the platform that env names.
func build(env []string, version string) (file, error) {
	dir, err := os.MkdirTemp("", "takt-dist")
	if err != nil {
		return file{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	path := filepath.Join(dir, "takt")
	linkerFlags := "-s -w -X main.release=" + version
	if _, err := runGo(env, "build", "-trimpath", "-ldflags", linkerFlags, "-o", path, mainPackage); err != nil {
		return file{}, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return file{}, err
	}
	return file{name: "takt", mode: 0o755, data: data}, nil
}

// readManual returns the pages and the examples, without the examples' Go tests.
func readManual() ([]file, error) {
	var files []file
	add := func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() || strings.HasSuffix(path, "_test.go") {
			return nil
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		files = append(files, file{name: path, mode: 0o644, data: data})
		return nil
	}

	for _, root := range []string{"README.md", "LICENSE", "docs", "examples"} {
		if err := fs.WalkDir(os.DirFS("."), root, add); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// gatherLicences returns one file with the notices of all other modules that the program links.
// Which those are depends on the platform that env names.
func gatherLicences(env []string) (file, error) {
	// This prints a line for each package, so a module comes up many times.
	const pathAndDir = `{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}`
	listing, err := runGo(env, "list", "-deps", "-f", pathAndDir, mainPackage)
	if err != nil {
		return file{}, err
	}
	lines := slices.Compact(slices.Sorted(strings.Lines(listing)))

	licences := file{name: "THIRD-PARTY-LICENSES", mode: 0o644}
	for _, line := range lines {
		module, dir, isModule := strings.Cut(strings.TrimSpace(line), " ")
		if !isModule {
			continue
		}
		notices, err := readNotices(module, dir)
		if err != nil {
			return file{}, err
		}
		licences.data = append(licences.data, notices...)
	}
	return licences, nil
}

// readNotices returns the licence files at the top of a module, each under a heading. It fails if
// there is none, so that no release goes out with a notice missing.
func readNotices(module, dir string) ([]byte, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("%s has no licence file: %w", module, err)
	}

	var notices []byte
	for _, entry := range entries {
		if entry.IsDir() || !isNotice(entry.Name()) {
			continue
		}
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			return nil, err
		}
		notices = fmt.Appendf(notices, "==== %s: %s ====\n\n%s\n", module, entry.Name(), text)
	}
	if notices == nil {
		return nil, fmt.Errorf("%s has no licence file", module)
	}
	return notices, nil
}

func isNotice(name string) bool {
	name = strings.ToUpper(name)
	return strings.HasPrefix(name, "LICEN") || strings.HasPrefix(name, "NOTICE") || strings.HasPrefix(name, "COPYING")
}
