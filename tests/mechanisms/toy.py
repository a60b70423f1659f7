"""A mechanism that the product has never heard of: the surface wears away at a steady rate.

Run as a script, it registers itself, uses the product on a project, and prints what came of it as JSON.
"""

import json
import sys

from coverlife.document.parts import equation
from coverlife.inputs.common import COVER
from coverlife.inputs.declaration import Input, Preset, Presets, positive
from coverlife.inputs.units import CORROSION_RATE, NUMBER
from coverlife.mechanisms import registry
from coverlife.mechanisms.protocol import Mechanism, Physics
from coverlife.notices import caution

RATE = Input(
    "wear.rate",
    "Rate of wear",
    "Of the surface.",
    "0.3 mm/year",
    dimension=CORROSION_RATE,
    symbol="w",
    range=positive(50),
    usual=(0.01, 5),
    random=True,
    scatters=True,
)
TRAFFIC = Input("wear.traffic", "Traffic factor", "Multiplies the rate.", "1", dimension=NUMBER, symbol="kw")


class WearPhysics(Physics):
    def times(self, values, count, *, fine=True):
        return values[COVER] / (values[RATE] * values[TRAFFIC])


class Wear(Mechanism):
    def require(self, resolver, files):
        resolver.need(RATE)
        resolver.need(TRAFFIC)

    def physics(self, case):
        return WearPhysics(case)

    def equations(self, case):
        return {"Wear": [(equation("Worn through", 't_"i" = frac(c, k_"w" w)'),)]}

    def worked(self, work, horizon):
        time = work.given(COVER) / (work.given(TRAFFIC) * work.given(RATE))
        return work.step("The bar is bare", 't_"i"', time, "years")

    def warnings(self, case):
        yield caution("Studded tyres are left out.", RATE, code="studded-tyres-not-modelled")


WEAR = Wear(
    models={"wear": "Abrasion"},
    tables={"wear": "Wear"},
    inputs=(RATE, TRAFFIC),
    presets=Presets([Preset("A guess", "C", values={TRAFFIC.key: 1})]),
)

if __name__ == "__main__":
    registry.MECHANISMS.append(WEAR)

    import coverlife
    from coverlife.inputs.files import Files
    from coverlife.views.report import report_bytes
    from coverlife.web.form import form_of

    text = sys.stdin.read()
    project = coverlife.loads(text)
    result = coverlife.run(project)
    outcome = {
        "run": result.to_dict(),
        "text": result.details(),
        "design": coverlife.design(project).to_dict(),
        "sweep": coverlife.sweep(project, "wear.traffic=1,2").to_dict(),
        "sensitivity": coverlife.sensitivity(project, samples=2048).to_dict(),
        "samples": coverlife.samples(project, samples=4).to_dict(),
        "presets": coverlife.presets("wear").to_dict(),
        "form": form_of(text, Files(), 0, "si").model_dump(),
        "report": report_bytes(project, ".html").decode(),
    }
    json.dump(outcome, sys.stdout)
