// Package textfile reads text as people save it: in any Unicode encoding or a legacy code page,
// with any line ends, and perhaps compressed.
//
// takt's readers of scenarios, traces and logs already use it. A program needs it only to read a
// file of its own as tolerantly. [Read] does it all. For a file that is too large to hold, use
// [Open], and [Decode] each line.
package textfile
