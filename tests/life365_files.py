"""Projects as the web version of Life-365 saves them, with made-up values."""

import json

NEW_YORK = [-0.4, 0.7, 5.3, 10.8, 16.6, 21.7, 24.7, 24.1, 20.1, 14.1, 8.6, 2.6]
MIX = "alts.alt.0.alternative.concreteMixDesign"
FIRST = "alts.alt.0.alternative"
FT2, YD3, LB, GAL = 0.3048**2, 0.9144**3, 0.45359237, 3.785411784


def alternative(name):
    mix = {
        "waterCementRatio": 0.42,
        "percentClassFFlyAsh": 0,
        "percentSlag": 0,
        "percentSilicaFume": 0,
        "isUserDefineable": False,
        "inhibitor": "<none>",
        "rebarType": {"type": "Black Steel", "percentOfTotal": 0.012},
        "detailedBarrier": {"barrierName": "<none>", "useDefault": True},
    }
    return {"alternative": {"name": name, "concreteMixDesign": mix, "userDefinedMixCost": False}}


def saved(changes=None, names=("Plain",)):
    """An 8 in slab in SI units at Life-365's default prices. `changes` are by dotted path; None removes."""
    data = {
        "title": "Deck",
        "baseUnits": "SI metric",
        "concentrationUnits": "% wt. conc.",
        "typeOfStructure": "slabs and walls (1-D)",
        "structureDimensions": {"trueThickness": 203.2, "clearCover": 50.8, "area": 10_000 * FT2},
        "exposureConditions": {"maxSurfaceConcentration": 0.60484, "timeToBuildUp": 7},
        "temperatureHistory": {
            "temp": [{"calendarMonth": month + 0.5, "temperature": t} for month, t in enumerate(NEW_YORK)]
        },
        "uncertainty": {"useUncertainty": True, "useDefaults": True},
        "studyPeriod": 150,
        "inflationRate": 0.018,
        "realDiscountRate": 0.02,
        "costs": {"areaToRepair": 0.1, "repairInterval": 10, **prices(1, 1, 1, 1)},
        "alts": {"alt": list(map(alternative, names))},
    }
    for path, value in (changes or {}).items():
        *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
        holder = data
        for step in parents:
            holder = holder[step]
        if value is None:
            del holder[last]
        else:
            holder[last] = value
    return json.dumps({"project": {"projectData": data}}).encode()


def prices(area, volume, mass, liquid):
    return {
        "baseMixCost": 100 * volume,
        "repairCost": 400 * area,
        "membrane": 33 * area,
        "sealant": 7 * area,
        "blackSteel": mass,
        "epoxySteel": 1.33 * mass,
        "stainlessSteel": 6.6 * mass,
        "inhibitor": 1.5 * liquid,
    }


US = {
    "baseUnits": "US units",
    "structureDimensions": {"trueThickness": 8, "overallThickness": 8, "clearCover": 2, "area": 10_000},
    **{f"costs.{name}": price for name, price in prices(FT2, YD3, LB, GAL).items()},
}
CENTIMETRES = {
    "baseUnits": "Centimeter metric",
    "structureDimensions.trueThickness": 20.32,
    "structureDimensions.clearCover": 5.08,
}
CUSTOM = {
    f"{MIX}.{name}": value
    for name, value in {
        "isUserDefineable": True,
        "dRef": 3e-12,
        "m": 0.4,
        "hydration": 30,
        "ct": 0.1,
        "propagationInYears": 9,
    }.items()
}
# The case of the finite-difference figures for shapes and barriers.
GARAGE = {
    "structureDimensions": {"trueThickness": 300, "clearCover": 50, "area": 10},
    "exposureConditions": {"maxSurfaceConcentration": 0.8, "timeToBuildUp": 7.4},
}
