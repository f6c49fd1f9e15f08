"""Recover every connection from many broad measurements. Each part imports only those below it.

planning/     simulate and solve many experiments: `plan` and `sweep`
comparison/   what differs between two experiments
designs/      the kinds of experiment: each one's simulator, and its own model and tables if it has any
files/        experiments and prior knowledge on disk
inference/    `reconstruct`: pose the problems, call an estimator, and judge its answer
estimators/   the methods, which see only a linear map and a signal
model/        the types that all of these share
"""
