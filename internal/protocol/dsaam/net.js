// The picture of messages between nodes.
