// Package network turns a message-passing algorithm into a model. It is for those who want to check
// an algorithm of their own without modelling its network: processes talk over channels with bounded
// delay, with or without FIFO order, and may crash.
//
// Describe the processes in an [Algorithm], and the network in a [Config]. [New] returns the model,
// to which you append your own properties of a [State]. Then pass it to an engine of package check,
// or to takt.MainWith for a whole command line, as examples/fifo and examples/mutex do.
//
// # Time and order
//
// Each message is given a delay from 1 to MaxDelay as it is sent, and a search tries every choice.
// Time moves on only when no message is due, so none is late.
//
// A FIFO channel keeps two queues: its messages in the order of sending, and their arrival times in
// rising order. The first message is delivered at the first time, whichever message drew that time.
// The order is then kept, and so is the bound: the first k messages were sent no later than the kth,
// so k arrival times are at most MaxDelay after the kth was sent. Adding each delay to the arrival of
// the message before would keep the order too, but not the bound.
//
// The settings and the FIFO channel follow the simulator H-DAS.
package network
