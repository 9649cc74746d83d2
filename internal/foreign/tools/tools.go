// Package tools lists the outside tools whose files takt reads.
package tools

import (
	"fmt"
	"os"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/foreign/helics"
	"github.com/taktsim/takt/internal/foreign/osp"
	"github.com/taktsim/takt/spec"
)

// all is in the order in which the tools are asked whether a file is theirs.
var all = []foreign.Tool{osp.Tool{}, helics.Tool{}, hakoniwa.Tool{}}

// Names returns the names of all tools.
func Names() []string {
	var names []string
	for _, tool := range all {
		names = append(names, tool.Name())
	}
	return names
}

// Named returns the tool with a name, or nil.
func Named(name string) foreign.Tool {
	for _, tool := range all {
		if tool.Name() == name {
			return tool
		}
	}
	return nil
}

// Of returns the tool whose file or folder is at path, or nil. A pipe is nobody's, since to look into
// one is to use it up.
func Of(path string) foreign.Tool {
	info, err := os.Stat(path)
	if err != nil || (!info.Mode().IsRegular() && !info.IsDir()) {
		return nil
	}
	for _, tool := range all {
		if tool.Recognizes(path) {
			return tool
		}
	}
	return nil
}

// Import returns the scenario for some files and folders, which must all be of one tool.
func Import(paths []string, opts foreign.Options) (string, error) {
	var tool foreign.Tool
	for _, path := range paths {
		owner := Of(path)
		if owner == nil {
			return "", unrecognized(path)
		}
		if tool != nil && owner.Name() != tool.Name() {
			return "", fmt.Errorf("%s is a file of %s, and %s one of %s", paths[0], tool.Name(), path, owner.Name())
		}
		tool = owner
	}
	return tool.Import(paths, opts)
}

func unrecognized(path string) error {
	tools := strings.Join(Names(), ", ")
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return &spec.InputError{File: path, Cause: foreign.CauseOf(err)}
	case info.IsDir():
		return &spec.InputError{File: path, Cause: "this is a directory, and no file in it is of one of " + tools}
	}
	return &spec.InputError{File: path, Cause: "this is no file of one of " + tools}
}
