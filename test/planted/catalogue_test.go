package planted

// bug is an edit to one source file, with what takt fuzz has to make of it.
type bug struct {
	name string
	// file is a path under impl.
	file string
	// old is the text to replace. It must be in the file exactly once.
	old string
	// new is what replaces it. In it, OLD stands for the old text, PLANTED is true while this bug is
	// switched on, and yield() lets other goroutines run.
	new string
	// protocol is the one whose fuzz suite must catch the bug. It is set by plant.
	protocol string
	// steps is the most steps that the shrunk trace may have.
	steps int
	// inside marks a bug that no adapter can show: it needs goroutines, or a whole system.
	inside bool
	// long marks a bug that only a long case can show.
	long bool
}

// catalogue has every bug. Each protocol's file adds its own.
var catalogue []bug

// protocols are those that have bugs in the catalogue.
var protocols []string

// plant adds the bugs of one protocol to the catalogue.
func plant(protocol string, bugs []bug) {
	protocols = append(protocols, protocol)
	for _, b := range bugs {
		b.protocol = protocol
		catalogue = append(catalogue, b)
	}
}
