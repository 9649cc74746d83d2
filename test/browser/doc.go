// Package browser has the tests that drive takt's pages in a headless browser. They
// need the build tag "browser".
package browser
