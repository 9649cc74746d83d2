// Package audit checks the logs of a real run against its scenario. It is for those who have a run
// behind them, and want to know whether it kept the rules of its protocol.
//
// Pass the set-up and each [Log] to [Run], and read the [Report]. If a rule was broken, its [Offence]
// has the file, the line and the reason. An actor that keeps the others waiting for too long is an
// offence too, a [Stall]. The zero [Options] will do.
//
// The package reads the JSON-lines event log that the manual describes, and the ASSET-measure.csv
// files of Hakoniwa. It streams them, in memory that does not grow with their length. A log that cannot
// be read beyond doubt is a [*spec.InputError].
package audit
