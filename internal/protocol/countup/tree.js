// The picture of a tree of clocks.
