// Dist builds the archives of a release, with their checksums. Run it with "make dist".
// The same sources and Go version give the same bytes.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	version := flag.String("version", "devel", "what takt version prints, and the archives are named after")
	out := flag.String("out", "dist", "the directory to write to")
	platforms := flag.String("platforms", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64", "the systems to build for")
	flag.Parse()
	if err := release(*version, *out, strings.Split(*platforms, ",")); err != nil {
		log.Fatal(err)
	}
}

func release(version, out string, platforms []string) error {
	manual, err := readManual()
	if err = errors.Join(err, os.MkdirAll(out, 0o777)); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range platforms {
		system, architecture, _ := strings.Cut(platform, "/")
		env := append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture)
		program, err := build(env, version)
		if err != nil {
			return err
		}
		licences, err := gatherLicences(env)
		if err != nil {
			return err
		}
		pack, extension := packTar, ".tar.gz"
		if system == "windows" {
			pack, extension, program.name = packZip, ".zip", program.name+".exe"
		}
		folder := strings.Join([]string{"takt", version, system, architecture}, "_")
		archive, err := pack(folder, append([]file{program, licences}, manual...))
		if err = errors.Join(err, os.WriteFile(filepath.Join(out, folder+extension), archive, 0o666)); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), folder+extension)
		fmt.Println(filepath.Join(out, folder+extension))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o666)
}

func runGo(env []string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = env, os.Stderr
	output, err := cmd.Output()
	return string(output), err
}

func build(env []string, version string) (file, error) {
	dir, err := os.MkdirTemp("", "takt-dist")
	if err != nil {
		return file{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "takt")
	if _, err := runGo(env, "build", "-trimpath", "-ldflags", "-s -w -X main.release="+version, "-o", path, "./cmd/takt"); err != nil {
		return file{}, err
	}
	data, err := os.ReadFile(path)
	return file{"takt", 0o755, data}, err
}

// readManual returns the pages and the examples.
func readManual() (files []file, err error) {
	for _, root := range []string{"README.md", "LICENSE", "docs", "examples"} {
		err = errors.Join(err, fs.WalkDir(os.DirFS("."), root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.HasSuffix(path, "_test.go") {
				return err
			}
			data, err := os.ReadFile(path)
			files = append(files, file{path, 0o644, data})
			return err
		}))
	}
	return files, err
}

// gatherLicences returns the notices of all modules that are linked in.
func gatherLicences(env []string) (file, error) {
	modules, err := runGo(env, "list", "-deps", "-f", `{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}`, "./cmd/takt")
	if err != nil {
		return file{}, err
	}
	licences := file{name: "THIRD-PARTY-LICENSES", mode: 0o644}
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(modules))) {
		module, dir, isModule := strings.Cut(strings.TrimSpace(line), " ")
		if !isModule {
			continue
		}
		entries, err := os.ReadDir(dir)
		entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool {
			name := strings.ToUpper(e.Name())
			return e.IsDir() || !slices.ContainsFunc([]string{"LICEN", "NOTICE", "COPYING"}, func(start string) bool { return strings.HasPrefix(name, start) })
		})
		if len(entries) == 0 {
			return file{}, errors.Join(fmt.Errorf("%s has no licence file", module), err)
		}
		for _, entry := range entries {
			text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return file{}, err
			}
			licences.data = fmt.Appendf(licences.data, "==== %s: %s ====\n\n%s\n", module, entry.Name(), text)
		}
	}
	return licences, nil
}
