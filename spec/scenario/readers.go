package scenario

// readers has one line for each protocol.
var readers = []reader{
	countupReader,
	dsaamReader,
	pdesReader,
	gridReader,
}
