"""An independent solution of Fick's second law on a grid. It shares no code or formula with the package."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

YEAR = 365.25 * 86400
T0 = 28 / 365.25


@dataclass
class Member:
    """Lengths in mm, times in years, diffusion in m2/s."""

    model: str
    cover: float
    diffusion: float
    ageing: float
    temperatures: list
    surface: float
    critical: float
    initial: float = 0.0
    slope: float = 4800.0
    stop: float = np.inf
    exposure_age: float = T0
    first_month: int = 0
    zone: float = 0.0
    shape: str = "thick"
    size: float = 0.0
    other_size: float = 0.0
    build_up: float = 0.0
    barrier: tuple | None = None  # efficiency, life, applications
    history: tuple | None = None  # times, contents


def diffusion_done(m, times):
    """∫ D dt in mm², by brute force."""
    fine = np.union1d(times, np.linspace(0, times[-1], 200_001))
    middle = (fine[1:] + fine[:-1]) / 2
    factors = np.exp(m.slope * (1 / 293.15 - 1 / (273.15 + np.array(m.temperatures))))
    rate = m.diffusion * 1e6 * YEAR
    if m.model == "fib":
        return factors.mean() * rate * times * (T0 / np.clip(times, 1e-30, m.stop)) ** m.ageing
    month = (np.floor(12 * middle).astype(int) + m.first_month) % len(factors)
    factor = factors[month] if m.model == "life365" else factors.mean()
    steps = rate * factor * (T0 / np.minimum(middle + m.exposure_age, m.stop)) ** m.ageing * np.diff(fine)
    return np.interp(times, fine, np.append(0, np.cumsum(steps)))


def surface_content(m, times):
    if m.history:
        return np.interp(times, *m.history)
    if not m.build_up:
        return np.full(times.shape, m.surface)
    fine = np.linspace(0, times[-1], 200_001)
    middle, efficiency = (fine[1:] + fine[:-1]) / 2, 0
    if m.barrier:
        best, life, applications = m.barrier
        efficiency = best * (1 - middle % life / life) * (middle < life * applications)
    share = np.minimum(np.append(0, np.cumsum((1 - efficiency) * np.diff(fine))) / m.build_up, 1)
    return m.initial + (m.surface - m.initial) * np.interp(times, fine, share)


class Line:
    """Finite volumes from an exposed face, at node 0, to a plane or an axis that nothing crosses."""

    def __init__(self, length, depth, *, radial=False):
        inner = np.linspace(0, depth, 41)
        outer = depth + np.cumsum(inner[1] * 1.05 ** np.arange(200))
        self.bar = 40
        x = np.concatenate([inner, outer[outer < length - inner[1] / 2], [length]])
        faces = np.append((x[1:] + x[:-1]) / 2, length)
        area = length - faces if radial else np.append(np.ones(len(faces) - 1), 0)
        volume = -np.diff((length - faces) ** 2) / 2 if radial else np.diff(faces)
        conductance = np.append(area[:-1] / np.diff(x), 0)
        self.left, self.right = conductance[:-1] / volume, conductance[1:] / volume
        self.nodes = len(x)

    def flow(self, c):
        """The rate of change of the inner nodes, along the first axis."""
        beyond = np.concatenate([c[2:], c[-1:]])
        return self.left[:, None] * (c[:-1] - c[1:]) + self.right[:, None] * (beyond - c[1:])

    def implicit(self, known, step, boundary):
        bands = np.zeros((3, self.nodes - 1))
        bands[0, 1:], bands[2, :-1] = -step * self.right[:-1], -step * self.left[1:]
        bands[1] = 1 + step * (self.left + self.right)
        known = known.copy()
        known[0] += step * self.left[0] * boundary
        return solve_banded((1, 1), bands, known, check_finite=False)


def content_at_bar(m, times):
    """Crank-Nicolson in one dimension, and Peaceman-Rachford in two."""
    depth = m.cover - m.zone
    half = {"thick": 40 * m.cover, "sealed": m.size}.get(m.shape, m.size / 2) - m.zone
    across = Line(half, depth, radial=m.shape == "circle")
    down = Line(m.other_size / 2 - m.zone, depth) if m.shape == "rectangle" else None
    c = np.full((across.nodes, down.nodes if down else 1), float(m.initial))
    surface, contents = surface_content(m, times), [m.initial]
    for step, before, after in zip(np.diff(diffusion_done(m, times)) / 2, surface, surface[1:], strict=False):
        c[0] = before
        if down is None:
            c[1:] = across.implicit(c[1:] + step * across.flow(c), step, after)
            contents.append(c[across.bar, 0])
            continue
        c[:, 0] = before
        c[1:, 1:] = across.implicit(c[1:, 1:] + step * down.flow(c[1:].T).T, step, (before + after) / 2)
        c[0] = (before + after) / 2
        c[1:, 1:] = down.implicit((c[1:, 1:] + step * across.flow(c[:, 1:])).T, step, after).T
        contents.append(c[across.bar, down.bar])
    return np.array(contents)


def initiation_time(m, until, steps=1200):
    times = until * np.union1d(np.linspace(0, 1, steps), np.geomspace(1e-12, 0.02, 150))
    contents = content_at_bar(m, times)
    crossed = np.flatnonzero(contents >= m.critical)
    if not crossed.size:
        return np.inf
    around = slice(crossed[0] - 1, crossed[0] + 1)
    return float(np.interp(m.critical, contents[around], times[around]))


def as_keys(m):
    """The same member as the keys of a project."""
    months = ", ".join(map(str, m.temperatures))
    keys = {
        "model": m.model,
        "design_life": "500 years",
        "member.cover": f"{m.cover} mm",
        "concrete.diffusion": f"{m.diffusion} m2/s",
        "concrete.ageing": m.ageing,
        "concrete.arrhenius_slope": f"{m.slope} K",
        "concrete.initial_chloride": f"{m.initial} % concrete",
        "concrete.ageing_stops": f"{m.stop} years" if m.stop < np.inf else None,
        "exposure.temperature": f"[{months}] degC" if len(m.temperatures) == 12 else f"{months} degC",
        "exposure.first_exposure_age": f"{m.exposure_age} years",
        "exposure.first_exposure_month": m.first_month + 1,
        "exposure.convection_depth": f"{m.zone} mm",
        "steel.critical_chloride": f"{m.critical} % concrete",
    }
    keys |= {
        "thick": {},
        "sealed": {"member.thickness": f"{m.size} mm"},
        "two faces": {"member.thickness": f"{m.size} mm", "member.exposed_faces": 2},
        "circle": {"member.shape": "circle", "member.diameter": f"{m.size} mm"},
        "rectangle": {
            "member.shape": "rectangle",
            "member.width": f"{m.size} mm",
            "member.depth": f"{m.other_size} mm",
        },
    }[m.shape]
    if m.history:
        points = (f"{time} years: {content} % concrete" for time, content in zip(*m.history, strict=True))
        return keys | {"exposure.history": "; ".join(points)}
    keys |= {
        "exposure.surface_chloride": f"{m.surface} % concrete",
        "exposure.build_up": f"{m.build_up} years",
    }
    if m.barrier:
        efficiency, life, applications = m.barrier
        keys |= {"barrier.type": "sealer", "barrier.efficiency": efficiency, "barrier.life": f"{life} years"}
        keys["barrier.reapplications"] = applications - 1
    return keys


def random_member(rng, model, shape, surface=None):
    """Its cover and size are whole millimetres, so that they fall on the cells of `repair_solver`."""
    cover, mean = float(rng.integers(30, 75)), rng.uniform(5, 25)
    seasons = np.round(mean - rng.uniform(3, 15) * np.cos(np.arange(12) * np.pi / 6), 1)
    member = Member(
        model,
        cover,
        diffusion=10 ** rng.uniform(-11.6, -10.8),
        ageing=rng.uniform(0.1, 0.5),
        temperatures=seasons.tolist() if rng.random() < 0.7 else [mean],
        surface=1.0,
        critical=rng.uniform(0.05, 0.4),
        initial=rng.choice([0, 0.02]),
        stop=rng.uniform(2, 30) if model == "life365" or rng.random() < 0.5 else np.inf,
        exposure_age=rng.uniform(0.02, 1),
        first_month=int(rng.integers(12)),
        zone=rng.choice([0, 8.0]),
        shape=shape,
        size=float(rng.integers(130, 250)) * (1 if shape == "sealed" else 2),
    )
    surface = surface or rng.choice(["step", "step", "build-up", "barrier", "history", "long history"])
    if surface in ("build-up", "barrier"):
        member.build_up = 10 ** rng.uniform(0, 1.5)
    if surface == "barrier":
        member.barrier = (rng.uniform(0.5, 1), rng.uniform(2, 20), int(rng.integers(1, 4)))
    if "history" in surface:
        points, longest = (6, 15) if surface == "history" else (30, 3)
        years = np.append(0, np.cumsum(rng.uniform(0.5, longest, points - 1)))
        member.history = (np.round(years, 2).tolist(), rng.uniform(0.1, 1, points).tolist())
    return member
