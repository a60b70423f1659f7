"""An independent solution for a repaired member: equal cells, and many equal steps. It shares no code with the package.

Every length of a plan is a whole number of cells, so that an overlay only cuts and extends the arrays.
"""

from dataclasses import dataclass

import finite_differences as fd
import numpy as np
from scipy.linalg import solve_banded

CELL = 0.5  # mm


@dataclass
class Coat:
    at: float
    life: float
    every: float | None = None
    equivalent_cover: float = np.inf


@dataclass
class Lay:
    at: float
    removal: float
    thickness: float
    diffusion: float
    ageing: float
    initial: float = 0.0
    every: float | None = None


def dates(repair, until):
    if repair is None:
        return []
    return [repair.at] if repair.every is None else list(np.arange(repair.at, until + 1e-9, repair.every))


def diffusion_since(m, start, diffusion, ageing, times):
    """∫ D dt in mm² of a concrete first exposed at `start`, in the member's climate."""
    rate = diffusion * 1e6 * fd.YEAR
    factors = np.exp(m.slope * (1 / 293.15 - 1 / (273.15 + np.array(m.temperatures))))
    since = np.maximum(times - start, 0)
    if m.model == "fib":
        return factors.mean() * rate * since * (fd.T0 / np.clip(since, 1e-30, m.stop)) ** ageing
    fine = np.union1d(since, np.linspace(0, since[-1], 40_001))
    middle = (fine[1:] + fine[:-1]) / 2
    month = (np.floor(12 * (middle + start)).astype(int) + m.first_month) % len(factors)
    factor = factors[month] if m.model == "life365" else factors.mean()
    steps = rate * factor * (fd.T0 / np.minimum(middle + m.exposure_age, m.stop)) ** ageing * np.diff(fine)
    return np.interp(since, fine, np.append(0, np.cumsum(steps)))


def solve(m, coat, lay, until, steps=1000):
    """The times, the content at the bar just before each, and the last profile as depths and contents."""
    coats, lays = dates(coat, until), dates(lay, until)
    changes = [0, *coats, *lays, *(date + coat.life for date in coats)]
    graded = np.add.outer(changes, np.append(0, np.geomspace(1e-5, 1, 30))).ravel()
    corners = m.history[0] if m.history else []
    times = np.unique(np.round(np.concatenate([np.linspace(0, until, steps + 1), graded, corners]), 9))
    times = times[times <= until]
    done = [diffusion_since(m, 0, m.diffusion, m.ageing, times)]
    done += [diffusion_since(m, date, lay.diffusion, lay.ageing, times) for date in lays]
    advances, outside = np.diff(done, axis=1), fd.surface_content(m, (times[1:] + times[:-1]) / 2)

    size = {"thick": m.cover + 60 + 5 * np.sqrt(done[0][-1]), "sealed": m.size}.get(m.shape, m.size / 2)
    contents = np.full(round(size / CELL), float(m.initial))
    concrete, cover = np.zeros(len(contents), int), m.cover
    coated_until, at_bar = -1.0, [m.initial]
    for step, time in enumerate(times[:-1]):
        for number, date in enumerate(lays, 1):
            if abs(time - date) < 1e-8:
                cut, new = round(lay.removal / CELL), round(lay.thickness / CELL)
                contents = np.append(np.full(new, lay.initial), contents[cut:])
                concrete = np.append(np.full(new, number), concrete[cut:])
                cover, coated_until = cover + lay.thickness - lay.removal, -1.0
        if any(abs(time - date) < 1e-8 for date in coats):
            coated_until = time + coat.life
        film = coat.equivalent_cover if time < coated_until - 1e-8 else 0.0
        advance = advances[concrete, step]
        # Richardson's extrapolation of backward Euler.
        whole = euler(m, contents, advance, film, outside[step])
        half = euler(m, contents, advance / 2, film, outside[step])
        contents = 2 * euler(m, half, advance / 2, film, outside[step]) - whole
        depths = CELL * (np.arange(len(contents)) + 0.5)
        near = np.argsort(np.abs(depths - cover))[:2]
        at_bar.append(np.average(contents[near], weights=advance[near] / np.abs(depths[near] - cover)))
    return times, np.array(at_bar), depths, contents


def euler(m, contents, advance, film, outside):
    """One backward step. The convection zone is concrete that offers no resistance."""
    faces = CELL * np.arange(len(contents) + 1)
    area = faces[::-1] if m.shape == "circle" else np.ones(len(faces))
    volume = CELL * (area[1:] + area[:-1]) / 2
    resistance = np.where(faces[1:] <= m.zone, 1e-7, CELL / 2) / advance
    inner = area[1:-1] / (resistance[1:] + resistance[:-1])
    inlet = area[0] / (resistance[0] + film / advance[0])
    diagonal = volume + np.append(inlet, inner) + np.append(inner, 0)
    known = volume * contents
    known[0] += inlet * outside
    bands = np.array([np.append(0, -inner), diagonal, np.append(-inner, 0)])
    return solve_banded((1, 1), bands, known, check_finite=False)


def random_plan(seed):
    """A member, and a coating or an overlay or both."""
    rng = np.random.default_rng(seed)
    model = ("fib", "duracon", "life365")[seed % 3]
    member = fd.random_member(rng, model, ("thick", "sealed", "two faces", "circle")[seed // 3 % 4])
    coat = Coat(
        at=round(rng.uniform(0, 30), 1),
        life=round(rng.uniform(3, 25), 2),
        every=rng.choice([None, float(rng.integers(8, 25))]),
        equivalent_cover=rng.choice([np.inf, rng.uniform(5, 200)]),
    )
    removal = float(rng.integers(0, 95))
    lay = Lay(
        at=round(rng.uniform(0, 35), 1),
        removal=removal,
        thickness=max(removal + rng.choice([0, 0, -4, 10, 30]), 10),
        diffusion=10 ** rng.uniform(-12.3, -11),
        ageing=rng.uniform(0.1, 0.6),
        initial=rng.choice([0, 0.03]),
        every=rng.choice([None, float(rng.integers(15, 30))]),
    )
    return member, *((coat, None), (None, lay), (coat, lay))[rng.integers(3)]
