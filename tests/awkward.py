"""Maps that are hard on lines, each with its exact curve: (events, the probability of the last event by a time)."""

import numpy as np
from scipy import integrate, special, stats

from coverlife.probability.events import Events, Seasons

PHI = special.ndtr


def _sum(points):
    """A standard normal variable in which every coordinate has a part."""
    weights = np.linspace(1, 0.3, len(points))
    return weights @ points / np.linalg.norm(weights)


def _deviate(time):
    """Of a lognormal life with a median of 60 years."""
    return np.log(time / 60) / 0.6


def _life(deviate):
    return 60 * np.exp(0.6 * deviate)


def _one(dimension, time, **options):
    return Events(dimension, 1, lambda points: time(points)[None], **options)


def _mean(function):
    """Over a standard normal variable."""
    return integrate.quad(
        lambda x: function(x) * stats.norm.pdf(x), -9, 9, points=[0], epsabs=1e-13, limit=200
    )[0]


def _bent(points):
    """A deviate whose boundary is curved, so that no two lines are alike."""
    return _sum(points[1:]) + 0.15 * points[0] ** 2


def _bent_below(deviate):
    return _mean(lambda x: PHI(deviate - 0.15 * x**2))


def lognormal(dimension):
    return _one(dimension, lambda p: _life(_sum(p))), lambda t: PHI(_deviate(t))


def curved(dimension=20):
    return _one(dimension, lambda p: _life(_bent(p))), lambda t: _bent_below(_deviate(t))


def jump():
    """What would fail after year 30 gains 15 years, as after a repair."""

    def time(points):
        life = _life(_bent(points))
        return np.where(life > 30, life + 15, life)

    return _one(4, time), lambda t: _bent_below(_deviate(max(min(t, 30), t - 15)))


def atom():
    """What would fail from year 35 to 50 fails at 50 exactly."""

    def time(points):
        life = _life(_bent(points))
        return np.where((life > 35) & (life < 50), 50.0, life)

    return _one(4, time), lambda t: _bent_below(_deviate(35 if 35 < t < 50 else t))


def zero_or_never():
    """Two other inputs make the time zero or infinite."""

    def time(points):
        return np.where(points[0] > 2, 0.0, np.where(points[1] > 1, np.inf, _life(_sum(points[2:]))))

    return _one(4, time), lambda t: PHI(-2) + PHI(2) * PHI(1) * PHI(_deviate(t))


def valley():
    """The time falls along every line, and then rises again."""

    def exact(time):
        reach = np.sqrt(max(time - 20, 0) / 10)
        return PHI(1.5 + reach) - PHI(1.5 - reach)

    return _one(3, lambda p: 20 + 10 * (_sum(p) - 1.5) ** 2), exact


def island():
    """Early failure in a band far narrower than the nodes are apart."""

    def time(points):
        deviate = _sum(points)
        return np.where((deviate > 0.5) & (deviate < 0.55), 5.0, _life(deviate))

    def exact(time):
        return PHI(_deviate(time)) + (time >= 5) * (PHI(0.55) - PHI(np.clip(_deviate(time), 0.5, 0.55)))

    return _one(3, time), exact


def seasonal(declared):
    seasons = Seasons(1 + 0.8 * np.sin(np.arange(12) * np.pi / 6))
    months = np.arange(0, 12_000) / 12

    def time(points):
        return np.interp(_life(_bent(points)), seasons.evened(months), months, right=np.inf)

    events = _one(4, time, seasons=(seasons,) if declared else ())
    return events, lambda t: _bent_below(_deviate(seasons.evened(np.array(t))))


def second_way():
    """A rare failure by one input, which has no effect at all until it is four deviations out."""

    def time(points):
        return np.where(points[0] > 4, 10.0, _life(_sum(points[1:]) + 4.5))

    return _one(6, time), lambda t: 1 - (PHI(4) if t >= 10 else 1) * PHI(4.5 - _deviate(t))


def survived_another():
    """Given that one event has not happened by year 40, another, which shares only part of its scatter."""

    def times(points):
        return _life(np.stack([points[0], 0.6 * points[0] + 0.8 * _sum(points[1:])]))

    def exact(time):
        def joint(x):
            return stats.norm.pdf(x) * PHI((_deviate(time) - 0.6 * x) / 0.8)

        return integrate.quad(joint, _deviate(40), 9, epsabs=1e-13)[0] / PHI(-_deviate(40))

    return Events(4, 2, times, survived=(0, 40.0)), exact


def epochs():
    """Four events, of which one never happens and the last has inputs of its own."""

    def times(points):
        first = _life(_sum(points[:3]))
        return np.stack([first, first + 6, np.full(first.shape, np.inf), 25 + _life(_bent(points[3:]))])

    return Events(7, 4, times), lambda t: _bent_below(_deviate(t - 25)) if t > 25 else 0.0


MAPS = {
    "one input": lambda: lognormal(1),
    "twenty inputs": curved,
    "jump": jump,
    "atom": atom,
    "zero or never": zero_or_never,
    "valley": valley,
    "island": island,
    "seasons": lambda: seasonal(declared=True),
    "undeclared seasons": lambda: seasonal(declared=False),
    "second way of failing": second_way,
    "survived another event": survived_another,
    "epochs": epochs,
}
