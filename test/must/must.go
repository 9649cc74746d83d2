// Package must shortens the set-up of tests, where an error can only mean a broken test.
package must

// Get returns the value of a call, and panics if the call failed.
func Get[T any](value T, err error) T {
	Do(err)
	return value
}

// Do panics if a call failed.
func Do(err error) {
	if err != nil {
		panic(err)
	}
}
