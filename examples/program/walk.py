#!/usr/bin/env python3
"""A chain for Coalesce to sample: the Ehrenfest urn.

    coalesce sample --program "python3 examples/program/walk.py" -n 1000

The state is how many of the balls are in the left urn. Each step moves a random
ball across, so the stationary law is binomial.
"""
import random
import sys

BALLS = 6


def step(state, rng):
    return state - 1 if rng.randrange(BALLS) < state else state + 1


# "active" promises that a walk can start at any state; otherwise say "passive".
print("coalesce 1", BALLS + 1, "active", flush=True)
for line in sys.stdin:
    command, *numbers = line.split()
    if command == "start":
        rng = random.Random(int(numbers[0]))
        state = int(numbers[1]) if len(numbers) > 1 else 0
        print(state, flush=True)
    else:
        print(*[state := step(state, rng) for _ in range(int(numbers[0]))], flush=True)
