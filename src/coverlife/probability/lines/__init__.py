"""Line sampling: a whole curve, tails included, from a few event times on each of many parallel lines.

frame    which way the lines run, and how widely they are spread
layout   where each line lies, and its weight
pieces   interpolation between the nodes of a line, with its error
trace    the event times at the nodes, and more nodes where they are needed
sums     the probability that the lines hold at each of a set of times
curves   from those sums to probabilities with their errors
between  the curve through those probabilities
points   blending in plain points
threshold  lines whose crossings the model gives exactly
goals    whether a curve is good enough
method   all of that in order, with more lines or points until it is
"""

from coverlife.probability.lines.curves import resolution
from coverlife.probability.lines.goals import Aim
from coverlife.probability.lines.method import MOST_SAMPLES, line_samples, sample_lines

__all__ = ["MOST_SAMPLES", "Aim", "line_samples", "resolution", "sample_lines"]
