// Package scenario reads scenario files. A program needs it only if it takes its set-up from a
// file. One that builds its set-up in code needs just package [setups], and links no YAML parser.
//
// Call [Read], and assert [Scenario.Setup] to the type of the protocol that you expect. [ReadWith]
// also overrides some values, as takt sweep does, and [Schema] describes the files to editors. All
// other names here stand for the names of package setups, which new code should import.
//
// A file is YAML, hence JSON too, in any common encoding. Its times are exact: either bare ticks
// throughout, or quantities such as 1.5ms and 60Hz, from which one common tick is derived. Every
// fault in a file is reported as a [*spec.InputError].
package scenario
