#!/usr/bin/env python3
"""Estimates how spins along a line are correlated, with numpy.

    python3 examples/feed/correlation.py

At distance r the answer is tanh(beta)^r. The samples are independent, so the
standard error needs no correction for autocorrelation.
"""
import io
import subprocess

import numpy as np

command = "coalesce sample ising --grid 50 --beta 0.8 -n 100000 --seed 1 -q -o - --format npy"
spins = np.load(io.BytesIO(subprocess.run(command.split(), stdout=subprocess.PIPE, check=True).stdout))

print("distance correlation stderr")
for r in range(1, 6):
    products = (spins[:, r:] * spins[:, :-r]).mean(axis=1)  # one number for each sample
    print(r, products.mean(), products.std(ddof=1) / np.sqrt(len(products)))
