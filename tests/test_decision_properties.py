"""Seeded properties of what is recommended and saved, with zones, repairs and calendar years together.

A recommendation is checked by a separate project: one zone, one alternative, ages for dates, and plain sampling.
Seeds 51 and 117 renew the deck in its last year, so a verdict from the end of the life alone would be wrong.
"""

import json
import random
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from projects import NEW_CONCRETE, PATCHED, REPAIRED, first, project

import coverlife
from coverlife.project.project import cases, lookups_of

SAMPLES = 4096


@dataclass
class Structure:
    """`zones` and `alternatives` hold keys by name. The dates of repairs are ages, as whole numbers."""

    built: int
    age: int
    life: int
    base: dict
    zones: dict
    alternatives: dict

    def whole(self, extra=""):
        """The project as a user would enter it, with calendar years."""
        keys = self.base | {"built": self.built, "today": self.built + self.age, "analysis.samples": 256}
        for kind, named in (("zone", self.zones), ("alternative", self.alternatives)):
            for name, own in named.items():
                entered = {"name": name} | with_dates(own, lambda age: self.built + age)
                lines = (f"{key} = {quoted(value)}\n" for key, value in entered.items())
                extra += f"[[{kind}]]\n{''.join(lines)}"
        return project(keys, extra=extra)

    def excess(self, zone, name, changes=None):
        """By how many standard errors the worst year from today on is over a target. It is negative if none is."""
        own = self.alternatives[name] | (changes or {})
        keys = self.base | self.zones[zone] | with_dates(own, lambda age: f"{age} years")
        keys |= {"inspection.age": f"{self.age} years"} if self.age else {}
        run = first(keys, method="sobol", samples=SAMPLES, seed=99)
        years = np.arange(self.age, self.life + 1)
        times = np.union1d(years, years[1:] - 1e-3)  # the probability peaks just before a renewal
        return max(
            (state.fine_curve.at(times).max() - state.target)
            / np.sqrt(state.target * (1 - state.target) / SAMPLES)
            for state in run.limit_states
            if state.target
        )


def quoted(value):
    return json.dumps(value, ensure_ascii=False)


def with_dates(keys, written):
    return {key: written(value) if key.endswith(".at") else value for key, value in keys.items()}


def structure(seed, *, is_new=False):
    """A deck in two zones, which may be left alone, coated or overlaid."""
    draw = random.Random(seed)
    age = 0 if is_new else draw.choice([0, 6, 10, 16])
    life = age + draw.randint(15, 30)
    initiation, cracking = draw.choice([("10 %", "none"), ("none", "15 %"), ("25 %", "8 %")])
    base = REPAIRED | PATCHED
    base |= {"target.initiation": initiation, "target.cracking": cracking}
    base |= dict.fromkeys(("design_life", "analysis.horizon"), f"{life} years")
    base |= {"cost.study_period": f"{life - age} years", "cost.repair_share": draw.choice(["10 %", "100 %"])}
    zones = {
        zone: {"exposure.surface_chloride": f"lognormal({draw.uniform(1, 3.5):.1f}, cov=0.3) % binder"}
        for zone in ("Top", "Soffit")
    }
    coat = {"coating.life": "normal(15, 3) years", "cost.coating_price": f"{draw.randint(5, 60)} /m2"}
    coat |= {"coating.at": draw.randint(age, age + 8)}
    overlay = NEW_CONCRETE | {
        "overlay.removal": f"{draw.choice([25, 65, 110])} mm",
        "steel.diameter": "16 mm",
    }
    overlay |= {"overlay.at": draw.choice([max(age, 1), draw.randint(age + 1, life - 1), life - 1])}
    overlay |= {"cost.overlay_price": f"{draw.randint(20, 300)} /m2"}
    return Structure(
        draw.randint(1950, 2020), age, life, base, zones, {"Leave": {}, "Coat": coat, "Overlay": overlay}
    )


def recommended(result):
    """The JSON of each zone's recommended alternative."""
    listed = result.to_dict()
    chosen = {(decision["zone"], decision["recommended"]) for decision in listed["decisions"]}
    found = [entry for entry in listed["alternatives"] if (entry["zone"], entry["name"]) in chosen]
    assert found, "a structure with no recommendation proves nothing"
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4, 51])
def test_run_passes_what_holds_its_targets_in_every_year_and_recommends_the_cheapest(seed):
    drawn = structure(seed)
    result = coverlife.run(drawn.whole())
    for decision in result.decisions:
        for name in decision.passing:
            assert drawn.excess(decision.zone, name) < 3
        for name in decision.failing:
            assert drawn.excess(decision.zone, name) > -3
        costs = {
            run.name: run.cost.expected_total
            for run in result.alternatives
            if run.zone == decision.zone and run.name in decision.passing
        }
        assert decision.recommended == min(costs, key=costs.get, default=None)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [51])
def test_the_plan_holds_its_targets_in_its_best_year_and_in_the_last_that_it_allows(seed):
    drawn = structure(seed)
    del drawn.alternatives["Leave"]
    for entry in recommended(coverlife.plan(drawn.whole())):
        (date,) = (key for key in drawn.alternatives[entry["name"]] if key.endswith(".at"))
        for age in {entry["plan"]["at"], entry["plan"]["windows"][-1][1]}:
            assert age >= drawn.age
            assert drawn.excess(entry["zone"], entry["name"], {date: age}) < 3


@pytest.mark.slow
@pytest.mark.parametrize("seed", [117])
def test_the_specified_cover_holds_its_targets_in_every_year(seed):
    drawn = structure(seed, is_new=True)
    del drawn.alternatives["Leave"], drawn.alternatives["Coat" if seed % 2 else "Overlay"]
    for entry in recommended(coverlife.specify(drawn.whole())):
        scatter = drawn.base["member.cover"].partition(",")[2]
        cover = f"normal({entry['specification']['nominal_cover']},{scatter}"
        assert drawn.excess(entry["zone"], entry["name"], {"member.cover": cover}) < 3


NAMES = st.text(st.sampled_from("aZ9 .#=@'\"\\<>[]{}éЖ橋"), min_size=1, max_size=8).map(
    lambda name: f"={name}."
)


@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    NAMES,
    st.sets(st.sampled_from(["today", "built", "overlay.at", "member.cover.sd", "name"])),
)
def test_a_project_with_lookups_zones_and_calendar_years_reloads_equal(seed, name, changed):
    def content(project):
        inputs = [
            (case.label, case.today, case.calendar, {key: used.reading for key, used in case.inputs.items()})
            for case in cases(project)
        ]
        return project.name, project.zones, project.alternatives, lookups_of(project), inputs

    drawn = structure(seed)
    drawn.zones[name] = drawn.zones.pop("Top")
    drawn.alternatives[name] = drawn.alternatives.pop("Overlay")
    lookup = f"[[lookup]]\ncolumn = {quoted(name)}\nvalues.{quoted(name)} = {{ cost.importance = 2 }}\n"
    changes = {
        "built": drawn.built - 1,
        "today": drawn.built + drawn.age // 2,
        "overlay.at": drawn.built + drawn.age + 5,
        "member.cover.sd": "7 mm",
        "name": name,
    }
    entered = drawn.whole(lookup).set({key: changes[key] for key in sorted(changed)})
    saved = coverlife.loads(entered.to_toml())
    assert content(saved) == content(entered)
    assert (saved.zones[-1], saved.alternatives[-1]) == (name, name)
