//go:build !linux

package hakoniwa

import "errors"

// ProbeProcess looks a process up, which takt can do only on Linux.
func ProbeProcess(int) ProcessState { return Unseen }

func mappingOf(int, string) mapping { return mapsUnknown }

func openSegment(int) (*Source, error) {
	return nil, errors.New("takt can read a System V segment only on Linux")
}
