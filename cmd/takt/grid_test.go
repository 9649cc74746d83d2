package main

import "testing"

func TestStoredGridCheckpointsResume(t *testing.T) {
	requireResumes(t, storedCheckpoint{
		file:    "version-1-grid.snap",
		example: "grid/four-shards.yaml",
		until:   "9",
		digest:  "7787c0488bb01ca0f771ef66b050accb",
	})
}
