package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/internal/cli"
)

func takt(stdin string, args ...string) (output string, status int) {
	var out strings.Builder
	p := cli.Program{
		Stdin: strings.NewReader(stdin), Stdout: &out, Stderr: &out,
		Source: source,
	}
	status = p.Run(args)
	return progressLine.ReplaceAllString(out.String(), ""), status
}

// progressLine is what a slow machine adds to the output.
var progressLine = regexp.MustCompile(`(?m)^\w+ing: .*\(\w+s\)\n`)

func eachPage(t *testing.T, visit func(path, text string)) {
	t.Chdir("../..")
	pages, _ := filepath.Glob("docs/*.md")
	for _, path := range append(pages, "README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		visit(path, strings.ReplaceAll(string(text), "\r\n", "\n"))
	}
}

func TestDocsShowWhatCommandsPrint(t *testing.T) {
	session := regexp.MustCompile("(?s)```console\n\\$ takt ([^\n]*)\n.*?```")
	eachPage(t, func(path, text string) {
		want := session.ReplaceAllStringFunc(text, func(block string) string {
			command := session.FindStringSubmatch(block)[1]
			output, _ := takt("", strings.Fields(command)...)
			return "```console\n$ takt " + command + "\n" + output + "```"
		})
		if !*update {
			if diff := cmp.Diff(text, want); diff != "" {
				t.Errorf("%s is out of date; run go test ./cmd/takt -update\n%s", path, diff)
			}
		} else if err := os.WriteFile(path, []byte(want), 0o600); err != nil {
			t.Error(err)
		}
	})
}

func TestTheTutorialCanBeFollowed(t *testing.T) {
	text, err := os.ReadFile("../../docs/tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	_, noPython := exec.LookPath("python3")
	for _, line := range regexp.MustCompile(`(?m)^takt ([^\r\n]*)`).FindAllStringSubmatch(string(text), -1) {
		want := 0
		if strings.Contains(line[1], "hang.json") {
			want = 1
		}
		if noPython != nil && strings.Contains(line[1], "python3") {
			continue
		}
		if output, status := takt("", strings.Fields(line[1])...); status != want {
			t.Errorf("%s exits with %d:\n%s", line[0], status, output)
		}
	}
}

func TestDocsNameTestsThatExist(t *testing.T) {
	var sources strings.Builder
	_ = filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, "_test.go") {
			text, _ := os.ReadFile(path)
			sources.Write(text)
		}
		return err
	})
	eachPage(t, func(path, text string) {
		for _, name := range regexp.MustCompile("`((?:Test|Benchmark)[A-Z]\\w+)`").FindAllStringSubmatch(text, -1) {
			if !strings.Contains(sources.String(), "func "+name[1]+"(") {
				t.Errorf("%s: there is no %s", path, name[1])
			}
		}
	})
}

func TestDocsShowValidFilesAndLinks(t *testing.T) {
	file := regexp.MustCompile("(?s)```(yaml\nprotocol|json\n{\n\"format\").*?```")
	link := regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
	commandFor := map[string]string{"yaml": "check", "json": "replay"}
	eachPage(t, func(path, text string) {
		for _, block := range file.FindAllString(text, -1) {
			language, body, _ := strings.Cut(strings.Trim(block, "`"), "\n")
			if output, status := takt(body, commandFor[language], "-"); status > 1 {
				t.Errorf("%s: %s", path, output)
			}
		}
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), match[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	})
}
