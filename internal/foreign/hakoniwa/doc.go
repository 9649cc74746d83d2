// Package hakoniwa is all that takt knows of the Hakoniwa simulation hub as a piece of software: what its
// settings are called, and what its files and its shared memory hold.
//
// It was compared with hakoniwa-core-pro 945ad77 and hakoniwa-core-cpp 91119b2. All times are in
// microseconds, as Hakoniwa holds them.
package hakoniwa
