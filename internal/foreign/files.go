package foreign

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

// ReadText returns a file of at most limit bytes in UTF-8, however it was saved. If its encoding had to
// be guessed, it also returns a note that says so.
func ReadText(path string, limit int) (text, note string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", "", &spec.InputError{File: path, Cause: CauseOf(err)}
	}
	defer file.Close()
	text, guessed, err := textfile.Read(file, limit)
	if err != nil {
		return "", "", &spec.InputError{File: path, Cause: CauseOf(err)}
	}
	if guessed != "" {
		note = path + " is not UTF-8 and was read as " + guessed + "; save it as UTF-8 if names look wrong"
	}
	return text, note, nil
}

// CauseOf words an error for a message that names the file already.
func CauseOf(err error) string {
	if pathErr, isPathErr := errors.AsType[*fs.PathError](err); isPathErr {
		return pathErr.Err.Error()
	}
	return err.Error()
}

// IsFolder reports whether there is a folder at path.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// HasExtension reports whether a path ends, in any case, with one of some lower-case extensions.
func HasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}
