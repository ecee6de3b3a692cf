"""Writes tests/testthat/fixtures/gaussian-weights.csv. Needs mpmath; run it from the root.

These are the BLUE's weights and variance for a constant mean under exp(-theta h^2), on n equally
spaced points of [0, 1], from a Cholesky factor in 500 digits. The weights are symmetric, so the
file holds the first half.
"""
from mpmath import cholesky_solve, exp, matrix, mp, mpf, nstr, ones

mp.dps = 500
with open("tests/testthat/fixtures/gaussian-weights.csv", "w") as file:
    print("n,theta,variance,weight", file=file)
    for n, theta in [(50, 1), (101, 1), (40, 100)]:
        lags = [exp(-theta * (mpf(i) / (n - 1)) ** 2) for i in range(n)]
        covariance = matrix([[lags[abs(i - j)] for j in range(n)] for i in range(n)])
        solution = cholesky_solve(covariance, ones(n, 1))
        variance = 1 / sum(solution)
        for i in range((n + 1) // 2):
            print(n, theta, nstr(variance, 16), nstr(variance * solution[i], 16), sep=",", file=file)
