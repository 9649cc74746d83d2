// Package helicsruns has the test that holds takt check to recorded runs of the real HELICS 3.6.1.
//
// HELICS's own loader read the files of each set-up. Each federate then requested one period ahead, and at
// each grant read its inputs and published the granted time.
//
// In the archives under testdata, a folder is one set-up. Its file "real" starts with the outcome: runs,
// hangs or refused. The mark "(inconclusive)" follows where the files have something that takt does not
// model. Each further line is a connection: its source, its sink, and the least and the greatest age that
// the sink saw after start-up.
package helicsruns
