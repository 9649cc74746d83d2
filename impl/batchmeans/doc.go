// Package batchmeans gives a confidence interval for the mean of a simulation's output, such as a
// queue's waiting time. It is for anyone who has to say how far the average of a run can be trusted.
// It follows chapter 7 of Hidaka's thesis on parallel discrete-event simulation (1998).
//
// The textbook interval assumes independent samples. Neighbouring samples of a simulation are
// correlated (a customer who waits long is followed by another who does), so the textbook interval
// over them is far too narrow. The method of batch means cuts the run into consecutive batches, and
// treats the mean of each as one sample. If batches are much longer than the correlation lasts,
// their means are nearly independent and nearly normal, and Student's t applies to them. If they
// are too short, the interval is still too narrow, and [Correlation] shows it. The results of
// independent runs serve as batches too.
//
// Most users need three names: add samples to a [Series], hand its Batches to [Of], and read the
// [Estimate]. [Sum] and [Reduce] are for samples that are gathered in several places, such as the
// workers of a parallel run.
package batchmeans
