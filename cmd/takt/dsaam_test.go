package main

import "testing"

func TestStoredDSAAMCheckpointsResume(t *testing.T) {
	requireResumes(t, storedCheckpoint{
		file:    "version-1-nbody.snap",
		example: "nbody.yaml",
		until:   "1000",
		digest:  "3fa005214ad5b79507627310d8d24b30",
	})
	requireResumes(t, storedCheckpoint{
		file:    "version-1-events.snap",
		example: "dsaam/request-response.yaml",
		until:   "10s",
		digest:  "b60f37261ad2b6547c281543f2fb3b92",
	})
}
