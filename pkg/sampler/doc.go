// Package sampler draws from the stationary law of a Markov chain exactly.
//
// Write the chain as a [Rule], add what else it can do, and ask for an algorithm:
//
//	s, err := sampler.ForRule(queue).New("fill", sampler.Doubling(8))
//	states, err := sampler.Collect(ctx, s, sampler.NewStream(seed, "demo", 0), 1000)
//
// A chain that updates its state in place, or runs many copies at once,
// implements [BoundingChain] and its kin instead, and uses [ForChain].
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
//   - Wilson's read-once CFTP, as set out in Oikarinen, "CFTP with read-once
//     randomness" (2003).
package sampler
