package hakoniwa

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

const (
	// ConfigVariable names the file in which Hakoniwa looks up where its shared memory is.
	ConfigVariable    = "HAKO_CONFIG_PATH"
	defaultConfigPath = "/etc/hakoniwa/cpp_core_config.json"

	// memoryKey is the key of the System V segment, and is in the name of the file.
	memoryKey  = 0xff
	memoryFile = "mmap-0xff.bin"
)

// coreConfig is what matters here of Hakoniwa's cpp_core_config.json.
type coreConfig struct {
	Kind   string `json:"shm_type"`
	Folder string `json:"core_mmap_path"`
}

// Find opens the shared memory that a Hakoniwa process would use if it were started here. That is a
// file in the folder that its configuration names. If the configuration says so, or is missing, it is
// a System V segment.
func Find() (*Source, error) {
	path, isSet := os.LookupEnv(ConfigVariable)
	if !isSet {
		path = defaultConfigPath
	}
	config, err := readConfig(path)
	if errors.Is(err, fs.ErrNotExist) {
		return findSegment(fmt.Sprintf("there is no %s (set %s to its configuration)", path, ConfigVariable))
	}
	if err != nil {
		return nil, &spec.InputError{File: path, Cause: foreign.CauseOf(err)}
	}

	switch {
	case config.Kind == "shm":
		return findSegment(path + ` has the shm_type "shm"`)
	case config.Kind != "mmap" && config.Kind != "":
		return nil, &spec.InputError{File: path, Cause: fmt.Sprintf("shm_type is %.40q, not mmap or shm", config.Kind)}
	case config.Folder == "":
		return nil, &spec.InputError{File: path, Cause: "it has no core_mmap_path"}
	}
	source, err := Open(filepath.Join(config.Folder, memoryFile))
	if err != nil {
		return nil, fmt.Errorf("%w (that is where %s points)", err, path)
	}
	return source, nil
}

// findSegment opens the System V segment. Why says how it came to that.
func findSegment(why string) (*Source, error) {
	source, err := openSegment(memoryKey)
	if err != nil {
		return nil, fmt.Errorf("no Hakoniwa was found: %s, and %w", why, err)
	}
	return source, nil
}

func readConfig(path string) (coreConfig, error) {
	const largestConfig = 1 << 20
	var config coreConfig
	file, err := os.Open(path)
	if err != nil {
		return config, err
	}
	defer file.Close()
	text, _, err := textfile.Read(file, largestConfig)
	if err != nil {
		return config, err
	}
	if err := json.Unmarshal([]byte(text), &config); err != nil {
		return config, fmt.Errorf("it is not Hakoniwa's configuration in JSON: %w", err)
	}
	return config, nil
}
