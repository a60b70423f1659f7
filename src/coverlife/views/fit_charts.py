"""Charts of fitted profiles and covers. A user's text appears in them only as data."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from coverlife.document.parts import Chart
from coverlife.document.plots import Plot, Series
from coverlife.fitting.predictive import plotting_positions
from coverlife.inputs.units import DIFFUSIVITY, LENGTH, Unit, UnitSystem
from coverlife.studies.fit.results import OK, CoverFit, DepthFit, FitResult, ProfileFit
from coverlife.views.plots import plot_chart

_BLUE, _VERMILION, _GREY = "#0072B2", "#D55E00", "#555555"
_FEW_PANELS = 12
_MOST_PANELS = 150
_MOST_COVERS_DRAWN, _MOST_DEPTHS_DRAWN = 400, 200
_CURVE_STEPS = 40
_USED, _LEFT_OUT = "used", "left out"
_CROSS = "M-1,-1L1,1M-1,1L1,-1"

Record = dict[str, Any]


def charts(result: FitResult, units: UnitSystem) -> dict[str, Chart]:
    length = LENGTH.shown(units)
    surveys = {"carbonation": _depths(result.carbonation, units)} if result.carbonation else {}
    if result.covers:
        surveys["covers"] = _covers(result.covers, length)
    if surveys:
        return surveys
    found = {"profiles": _profiles(result.profiles, length)}
    if any(fit.diffusion for fit in result.profiles[:_MOST_PANELS]):
        found["residuals"] = _residuals(result.profiles[:_MOST_PANELS], length)
    if result.ageing:
        found["ageing"] = _ageing(result, DIFFUSIVITY.shown(units))
    return found


def _axis(field: str, title: str, **more: Any) -> Record:
    return {"field": field, "type": "quantitative", "title": title, **more}


def _layer(kind: str, mark: Record, **encoding: Record) -> Record:
    layer = {"transform": [{"filter": {"field": "kind", "equal": kind}}], "mark": mark}
    return layer | ({"encoding": encoding} if encoding else {})


def _panels(title: Record, values: list[Record], count: int, spec: Record, shared: bool = True) -> Chart:
    """One panel for each `panel` in the values, in their `order`."""
    width, height = (200, 150) if count <= _FEW_PANELS else (130, 95)
    if count == 1:
        width, height = 520, 280
    header = {"title": None, "labelLimit": width + 20, "labelPadding": 3, "labels": count > 1}
    return {
        "title": title | {"anchor": "start"},
        "data": {"values": values},
        "facet": {
            "field": "panel",
            "type": "nominal",
            "sort": {"field": "order", "op": "min"},
            "header": header,
        },
        "columns": 3 if count <= _FEW_PANELS else 5,
        "spec": {"width": width, "height": height, **spec},
        "resolve": {"scale": dict.fromkeys("xy", "shared" if shared else "independent")},
    }


def _profiles(all_fits: Sequence[ProfileFit], length: Unit) -> Chart:
    fits = all_fits[:_MOST_PANELS]
    labels = {fit.profile.unit.label for fit in fits}
    values: list[Record] = []
    for order, fit in enumerate(fits):
        remarks = [] if fit.status == OK else [fit.status]
        if len(labels) > 1:
            remarks.append(fit.profile.unit.label)
        panel = {"panel": f"{fit.name}: {', '.join(remarks)}" if remarks else fit.name, "order": order}
        values += [
            panel
            | {"kind": "point", "depth": length.from_fixed(point["depth"]), "chloride": point["chloride"]}
            | {"use": _USED if point["used"] else _LEFT_OUT, "cell": point["cell"]}
            for point in fit.points()
        ]
        values += [
            panel | {"kind": "curve", "depth": length.from_fixed(x), "chloride": c} for x, c in _curve(fit)
        ]
    use = {"field": "use", "type": "nominal", "title": None, "legend": {"orient": "top"}}
    depth = _axis("depth", f"Depth [{length.label}]")
    chloride = _axis("chloride", f"Chloride [{min(labels)}]" if len(labels) == 1 else "Chloride")
    points = _layer(
        "point",
        {"type": "point", "size": 40 if len(fits) <= _FEW_PANELS else 22, "strokeWidth": 1.6, "opacity": 1},
        color=use | {"scale": {"domain": [_USED, _LEFT_OUT], "range": [_BLUE, _VERMILION]}},
        shape=use | {"scale": {"domain": [_USED, _LEFT_OUT], "range": ["circle", _CROSS]}},
    )
    points["encoding"]["tooltip"] = [{"field": "cell", "type": "nominal"}, depth, chloride]
    curve = _layer("curve", {"type": "line", "color": _GREY, "strokeWidth": 1.5, "clip": True})
    remarks = [f"The first {len(fits)} of {len(all_fits):,} profiles"] if len(fits) < len(all_fits) else []
    shared = len(labels) == 1 and len(fits) <= _FEW_PANELS
    if not shared:  # then every panel has its own axes, and their titles are said once
        remarks.append(f"{chloride['title']} against depth [{length.label}]")
        depth, chloride = ({**axis, "title": None, "axis": {"tickCount": 4}} for axis in (depth, chloride))
    title = {"text": "Measured chloride and fitted curves"} | (
        {"subtitle": ". ".join(remarks)} if remarks else {}
    )
    spec = {"encoding": {"x": depth, "y": chloride}, "layer": [curve, points]}
    return _panels(title, values, len(fits), spec, shared)


def _curve(fit: ProfileFit) -> list[tuple[float, float]]:
    if fit.diffusion is None:  # one vertex draws nothing, whereas Vega warns of a layer with none
        return list(zip(fit.profile.depths[:1], fit.profile.contents, strict=False))
    start, end = fit.convection_depth, fit.profile.depths[-1]
    # Closer together near the surface, where the curve bends.
    depths = [start + (end - start) * (step / _CURVE_STEPS) ** 1.5 for step in range(_CURVE_STEPS + 1)]
    ceiling = 3 * max(fit.profile.contents)  # or a wild extrapolation would flatten the points
    return [(x, c) for x in depths if (c := fit.content_at(x)) is not None and c <= ceiling]


def _residuals(fits: Sequence[ProfileFit], length: Unit) -> Chart:
    values = [
        {
            "profile": fit.name,
            "depth": length.from_fixed(point["depth"]),
            "residual": 100 * point["residual"] / max(fit.profile.contents),
        }
        for fit in fits
        for point in fit.points()
        if point["used"] and point["residual"] is not None
    ]
    depth = _axis("depth", f"Depth [{length.label}]")
    residual = _axis("residual", "Measured minus fitted [% of the core's peak]")
    return {
        "title": {
            "text": "Residuals",
            "anchor": "start",
            "subtitle": "A trend with depth means that the curve has the wrong shape",
        },
        "width": 520,
        "height": 240,
        "layer": [
            {
                "data": {"values": [{"residual": 0}]},
                "mark": {"type": "rule", "color": _GREY},
                "encoding": {"y": residual},
            },
            {
                "data": {"values": values},
                "mark": {"type": "point", "color": _BLUE},
                "encoding": {"x": depth, "y": residual, "tooltip": [{"field": "profile", "type": "nominal"}]},
            },
        ],
    }


def _ageing(result: FitResult, unit: Unit) -> Chart:
    fits = {fit.name: fit for fit in result.profiles}
    values: list[Record] = []
    for order, ageing in enumerate(result.ageing[:_MOST_PANELS]):
        panel = {"panel": ageing.group, "order": order}
        measured = [(fits[name].profile.age, fits[name].diffusion or 0.0) for name in ageing.profiles]
        ends = (ageing.ages[0], ageing.ages[-1])
        line = [(age, ageing.diffusion * (ageing.reference_age / age) ** ageing.exponent) for age in ends]
        values += [
            panel | {"kind": kind, "age": age, "diffusion": unit.from_fixed(diffusion)}
            for kind, pairs in (("point", measured), ("curve", line))
            for age, diffusion in pairs
        ]
    logarithmic = {"type": "log", "nice": False, "padding": 12}
    spec = {
        "encoding": {
            "x": _axis("age", "Exposure [years]", scale=logarithmic),
            "y": _axis("diffusion", f"Da [{unit.label}]", scale=logarithmic, axis={"format": ".2~g"}),
        },
        "layer": [
            _layer("curve", {"type": "line", "color": _GREY, "strokeWidth": 1.5}),
            _layer("point", {"type": "point", "color": _BLUE}),
        ],
    }
    return _panels({"text": "Apparent diffusion against age"}, values, len(result.ageing), spec)


def _covers(covers: Sequence[CoverFit], length: Unit) -> Chart:
    values: list[Record] = []
    for order, fit in enumerate(covers[:_MOST_PANELS]):
        measured = plotting_positions(fit.readings, _MOST_COVERS_DRAWN)
        values += [
            {
                "panel": fit.group,
                "order": order,
                "kind": kind,
                "cover": length.from_fixed(x),
                "share": 100 * p,
            }
            for kind, pairs in (("point", measured), ("curve", _cover_curve(fit) or measured[:1]))
            for x, p in pairs
        ]
    spec = {
        "encoding": {
            "x": _axis("cover", f"Cover [{length.label}]", scale={"zero": False}),
            "y": _axis("share", "Share that is thinner [%]"),
        },
        "layer": [
            _layer("curve", {"type": "line", "color": _GREY, "strokeWidth": 1.5}),
            _layer("point", {"type": "point", "color": _BLUE}),
        ],
    }
    return _panels({"text": "Cover readings and the fitted distribution"}, values, len(covers), spec)


def _cover_curve(fit: CoverFit) -> list[tuple[float, float]]:
    mean, sd = fit.cover.mean, fit.cover.deviation
    scores = [6 * step / _CURVE_STEPS - 3 for step in range(_CURVE_STEPS + 1)] if sd else []
    log_sd = math.sqrt(math.log1p((sd / mean) ** 2))
    is_normal = fit.cover.family == "normal"
    return [
        (mean + z * sd if is_normal else mean * math.exp(z * log_sd - log_sd**2 / 2), NormalDist().cdf(z))
        for z in scores
    ]


def _depths(fits: Sequence[DepthFit], units: UnitSystem) -> Chart:
    length, series = LENGTH.shown(units), []
    shares = np.linspace(0.02, 0.98, 49).tolist()
    for fit in fits[:_FEW_PANELS]:
        points = plotting_positions(fit.readings, _MOST_DEPTHS_DRAWN)
        depths = [length.from_fixed(depth) for depth, _ in points]
        series.append(Series(fit.group, depths, points=[100 * share for _, share in points]))
        # Few readings give so long a tail that it would crowd them into a corner.
        line = [(length.from_fixed(fit.depth_at(share)), 100 * share) for share in shares]
        line = [point for point in line if point[0] <= 2 * length.from_fixed(max(fit.readings))]
        series.append(Series(fit.group, [x for x, _ in line], line=[y for _, y in line]))
    axes = f"Depth [{length.label}]", "Share that is shallower [%]"
    return plot_chart(
        Plot("Depths of carbonation", "The line is the prediction for one more location.", *axes, series)
    )
