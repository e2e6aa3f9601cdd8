"""The built-in algorithms. A file here that defines a ``@builtin()`` of its own name adds one.

Notation in the docstrings: N agents x with costs f, best point b, box [lo, hi], iteration t of T.
Each u is a fresh uniform number on (0, 1) that all coordinates share; each U is fresh for every
coordinate. L is a Lévy step, m the agents' mean position and x_r a random agent.
"""
