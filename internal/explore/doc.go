// Package explore lets a person step through any model in a browser.
//
// A [Server] serves the page and answers its calls. It gets a [Model] from a [Source], and of the
// model a [Session], which is one run. The session keeps its steps in a [History], so that they can
// be taken back, and describes itself to the page as a [View].
package explore
