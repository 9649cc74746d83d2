package planted

// bug replaces old with new in a file under impl. In new, PLANTED is true while the bug is on.
type bug struct {
	name, file, old, new string
	// protocol is the campaign that must catch it, and steps the most that it may shrink to.
	protocol string
	steps    int
	// inside marks a bug that no adapter can show: it needs goroutines, or a whole system.
	inside bool
}

// catalogue has every bug. Each protocol's file adds its own.
var catalogue []bug

// protocols are those that have bugs in the catalogue.
var protocols []string

func plant(protocol string, bugs []bug) {
	protocols = append(protocols, protocol)
	for _, b := range bugs {
		b.protocol = protocol
		catalogue = append(catalogue, b)
	}
}
