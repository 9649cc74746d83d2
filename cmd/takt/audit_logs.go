package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/spec"
)

// findLogs returns the logs that the arguments stand for, not yet opened. An argument is a file, a
// directory, or ASSET=LOG. A file that really has "=" in its name is taken as it is.
func findLogs(args []string) ([]audit.Log, error) {
	var logs []audit.Log
	for _, arg := range args {
		info, statErr := os.Stat(arg)
		asset, path, namesAsset := strings.Cut(arg, "=")
		switch {
		case statErr != nil && namesAsset:
			logs = append(logs, audit.Log{Name: path, Asset: asset})
		case statErr != nil || !info.IsDir():
			logs = append(logs, audit.Log{Name: arg})
		default:
			inside, err := logsIn(arg)
			if err != nil {
				return nil, err
			}
			logs = append(logs, inside...)
		}
	}
	return logs, nil
}

func logsIn(dir string) ([]audit.Log, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var logs []audit.Log
	for _, entry := range entries {
		if isLogName(entry.Name()) {
			logs = append(logs, audit.Log{Name: filepath.Join(dir, entry.Name())})
		}
	}
	if len(logs) == 0 {
		return nil, &spec.InputError{File: dir, Cause: "the directory has no *-measure.csv or *.jsonl file"}
	}
	return logs, nil
}

// isLogName passes over hidden files, such as those that editors and macOS leave beside the real ones.
func isLogName(name string) bool {
	name = strings.TrimSuffix(strings.ToLower(name), ".gz")
	if strings.HasPrefix(name, ".") {
		return false
	}
	return strings.HasSuffix(name, "-measure.csv") || strings.HasSuffix(name, ".jsonl")
}

// openLogs gives each log its reader. The caller must call closeAll, even after an error.
func openLogs(p *cli.Program, logs []audit.Log) (closeAll func(), err error) {
	var files []*os.File
	closeAll = func() {
		for _, file := range files {
			_ = file.Close()
		}
	}
	for i := range logs {
		log := &logs[i]
		if log.Name == "-" {
			log.Name = cli.InputName("-")
			log.Reader = p.Stdin
			continue
		}
		file, err := cli.OpenInput(log.Name)
		if err != nil {
			return closeAll, err
		}
		files = append(files, file)
		log.Reader = file
	}
	return closeAll, nil
}
