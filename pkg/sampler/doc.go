// Package sampler draws from the stationary law of a Markov chain exactly.
//
// Describe a chain by the interface that an algorithm needs, then sample:
//
//	s := sampler.CFTP(chain, sampler.Doubling(8))
//	err := s.Sample(ctx, sampler.NewStream(seed, "demo", 0), 1000, sampler.Limit{}, emit)
//
// Two rules keep the draws exact. A draw depends only on the chain, the stream
// and its position, so an abandoned run can be repeated. And only an
// [Interruptible] algorithm is ever given fresh randomness, by [Restart], after
// a budget that is counted in transitions and not in seconds.
//
// The papers cited are:
//
//   - Propp and Wilson, "Coupling from the past: a user's guide" (1998).
//   - Fill, "An interruptible algorithm for perfect sampling via Markov chains" (1997).
//   - FMMR: Fill, Machida, Murdoch and Rosenthal, "Extension of Fill's perfect
//     rejection sampling algorithm to general chains" (2000).
//   - Huber, "Perfect simulation with exponential tails on the running time" (2008).
package sampler
