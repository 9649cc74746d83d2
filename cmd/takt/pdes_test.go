package main

import "testing"

func TestStoredPDESCheckpointsResume(t *testing.T) {
	requireResumes(t, storedCheckpoint{
		file:    "version-1-banyan.snap",
		example: "banyan.yaml",
		until:   "20ms",
		digest:  "d9d2b66beef7594ee81baaaaa3d6e825",
	})
	requireResumes(t, storedCheckpoint{
		file:    "version-1-mm1.snap",
		example: "mm1.yaml",
		until:   "1000h",
		digest:  "80a8e1f15c180bc5c78a515b07d8f53a",
	})
}
