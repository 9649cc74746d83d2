package main

import "testing"

func TestStoredCountupCheckpointsResume(t *testing.T) {
	requireResumes(t, storedCheckpoint{
		file:    "version-1-countup.snap",
		example: "paced.yaml",
		until:   "10s",
		digest:  "2477c1e7242cdf4166458ebeb02c6105",
	})
}
