// Package crosscheck compares takt's verdicts and counts of states with those of
// independent TLA+ checkers, on the modules of package tla. It has only tests,
// under the build tag "peers": run them with "make tla" and "make tla-checker".
package crosscheck
