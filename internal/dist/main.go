// Dist builds the archives of a release, with their checksums. Run it from the project's root, with
// "make dist". The same sources and Go version give the same bytes.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
)

const allPlatforms = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

func main() {
	version := flag.String("version", "devel", "what takt version prints, and the archives are named after")
	out := flag.String("out", "dist", "the directory to write to")
	platforms := flag.String("platforms", allPlatforms, "the systems to build for")
	flag.Parse()

	if err := release(*version, *out, strings.Split(*platforms, ",")); err != nil {
		log.Fatal(err)
	}
}

// release writes an archive for each platform to the directory out, and then their checksums.
func release(version, out string, platforms []string) error {
	manual, err := readManual()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}

	var sums []byte
	for _, platform := range platforms {
		name, archive, err := makeArchive(version, platform, manual)
		if err != nil {
			return err
		}
		path := filepath.Join(out, name)
		if err := os.WriteFile(path, archive, 0o666); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(path)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o666)
}

// makeArchive returns the archive for a platform such as "linux/amd64". It has one folder, with the
// program, the licences of what that links, and the manual.
func makeArchive(version, platform string, manual []file) (name string, archive []byte, err error) {
	system, architecture, _ := strings.Cut(platform, "/")
	env := append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture)
	program, err := build(env, version)
	if err != nil {
		return "", nil, err
	}
	licences, err := gatherLicences(env)
	if err != nil {
		return "", nil, err
	}

	pack := packTar
	extension := ".tar.gz"
	if system == "windows" {
		pack = packZip
		extension = ".zip"
		program.name += ".exe"
	}
	folder := strings.Join([]string{"takt", version, system, architecture}, "_")
	archive, err = pack(folder, append([]file{program, licences}, manual...))
	return folder + extension, archive, err
}
