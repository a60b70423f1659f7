"""Calls of the Python interface, and what is observed of them."""

import inspect
from functools import cache, partial

import coverlife
from release.commands import METHODS, PROJECTS

RESULT_METHODS = ("to_dict", "save", "chart")


@cache
def project(name):
    return coverlife.load(PROJECTS / f"{name}.toml")


def _run(name, method=None):
    return coverlife.run(project(name), method=method, samples=512)


STUDIES = {
    **{f"run by {method}": partial(_run, "marine", method) for method in METHODS},
    "run with cost": partial(_run, "imported"),
    "run with cracking": partial(_run, "cracking"),
    "run with inspection": partial(_run, "existing"),
    "design": lambda: coverlife.design(project("marine"), "member.cover", chart=True, samples=512),
    "sweep": lambda: coverlife.sweep(project("marine"), {"member.cover": ["60 mm", "70 mm"]}, samples=512),
    "sensitivity": lambda: coverlife.sensitivity(project("marine"), samples=512),
    "chloride": lambda: coverlife.chloride(project("marine"), age="50 years"),
    "samples": lambda: coverlife.samples(project("cracking"), samples=64),
    "fit of profiles": lambda: coverlife.fit(PROJECTS / "bridge-cores.csv"),
    "fit of several ages": lambda: coverlife.fit(PROJECTS / "three-ages.csv"),
    "fit of covers": lambda: coverlife.fit(PROJECTS / "bridge-covers.csv", covers=True),
    "batch": lambda: coverlife.batch(project("marine"), PROJECTS / "members.csv", workers=1, samples=512),
    "presets": lambda: coverlife.presets("steel"),
}


@cache
def result(study):
    return STUDIES[study]()


def callable_named(name):
    """`run`, `Project.set`, or `sweep: save` for a method of that study's result."""
    if ": " in name:
        study, method = name.split(": ")
        return getattr(result(study), method)
    if name.startswith("Project."):
        return getattr(project("marine"), name.removeprefix("Project."))
    return getattr(coverlife, name)


def parameters_of(name):
    """As they are written, without annotations: ["project", "*", "seed=None"]."""
    written = []
    for each in inspect.signature(callable_named(name)).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in written:
            written.append("*")
        written.append(str(each.replace(annotation=each.empty)))
        if each.kind is each.POSITIONAL_ONLY:
            written.append("/")
    return written


def figures_of(name, **options):
    """The figures of a stored project, by alternative and then by limit state."""
    found = {}
    for each in coverlife.run(project(name), **options).to_dict()["alternatives"]:
        figures = found[each["name"]] = {}
        for key in ("initiation", "cracking"):
            state = each.get(key)
            if state and "written" in state:
                figures[f"{key}, inspected"] = {"service_life": state["service_life"]}
                state = state["written"]
            if state:
                figures[key] = _figures_of_state(state)
        if each.get("cost"):
            figures["cost"] = {key: each["cost"][key] for key in ("total", "expected_total")}
    return found


def _figures_of_state(state):
    figures = {key: state[key] for key in ("service_life", "median", "deterministic", "probability")}
    curve = dict(zip(state["curve"]["years"], state["curve"]["probability"], strict=True))
    for year in (5, 10, 25, 50, 100):
        if year in curve:
            figures[f"probability by year {year}"] = curve[year]
    return figures
