import base64
import gzip
import json
import math
import subprocess
import sys
import tomllib

import pytest
from life365_files import (
    CENTIMETRES,
    CUSTOM,
    FIRST,
    FT2,
    GARAGE,
    MIX,
    NEW_YORK,
    US,
    alternative,
    saved,
)

import coverlife
from coverlife import InputError
from coverlife.project.life365 import convert, saved_file
from coverlife.project.project import cases


def imported(changes=None, **options):
    return convert(saved(changes, **options), "deck.json")


def case(changes=None):
    return cases(imported(changes).project)[0]


def result(changes=None):
    return coverlife.run(imported(changes).project, samples=256).alternatives[0]


def notes(changes=None):
    return " ".join(imported(changes).notes)


def cov(found, key):
    return found.inputs[key].distribution.sd / found.inputs[key].mean


@pytest.mark.parametrize("units", [{}, US, CENTIMETRES], ids=["si", "us", "cm"])
def test_every_unit_system_gives_the_exact_life_and_life365s_construction_cost(units):
    found = result(units)
    # 8.17 comes from finite differences, which the solution is held to within 0.5 %. It gives 8.165.
    assert found.initiation.deterministic == pytest.approx(8.17, rel=0.005)
    assert found.initiation.deterministic == pytest.approx(result().initiation.deterministic, rel=1e-9)
    assert found.cost.construction == pytest.approx(36_479.65, abs=0.005)
    repairs = sum(10_000 * FT2 * 0.1 * 400 * (1.018 / 1.02) ** year for year in range(14, 150, 10))
    assert found.cost.repairs == pytest.approx(repairs, rel=1e-8)
    assert not {"input-ignored", "input-for-other-alternatives"} & {notice.code for notice in found.notices}


@pytest.mark.parametrize(("unit", "density"), [("kg/cub. m.", 2350), ("lb/cub. yd.", 3949)])
@pytest.mark.parametrize("stored_threshold_is_converted", [True, False])
def test_concentration_units_leave_the_life_unchanged(unit, density, stored_threshold_is_converted):
    changes = {
        "concentrationUnits": unit,
        "exposureConditions.maxSurfaceConcentration": 0.60484 * density / 100,
        f"{MIX}.ct": 0.05 * (density / 100 if stored_threshold_is_converted else 1),
    }
    assert result(changes).initiation.deterministic == pytest.approx(result().initiation.deterministic)
    assert imported(changes).notes == imported().notes


@pytest.mark.parametrize(
    ("shape", "years", "area"),
    [("square column/beams (2-D)", 5.53, 0.09), ("Circular Columns (2-D)", 6.57, math.pi * 0.15**2)],
)
def test_columns_take_their_size_and_length(shape, years, area):
    found = result(GARAGE | {"typeOfStructure": shape})
    assert found.initiation.deterministic == pytest.approx(years, rel=0.01)
    assert found.cost.construction == pytest.approx(10 * area * (100 + 0.012 * 7770))


def test_a_us_column_is_measured_in_feet():
    found = case(US | {"typeOfStructure": "circular columns (2-D)"})
    assert found.inputs["cost.quantity"].mean == pytest.approx(3048)


def test_a_default_membrane_uses_the_preset_and_the_files_price():
    barrier = {"barrierName": "Membrane", "useDefault": True, "initialEfficiency": 0, "ageAtFailure": 3}
    changes = GARAGE | {f"{MIX}.detailedBarrier": barrier, "costs.membrane": 40}
    found = result(changes)
    assert found.initiation.deterministic == pytest.approx(15.06, rel=0.01)
    assert found.cost.barrier == pytest.approx(400)
    assert "not used: ageAtFailure 3" in notes(changes)


@pytest.mark.parametrize(("efficiency", "doubtful"), [(90, False), ("90", False), (0.9, True)])
def test_a_custom_sealer(efficiency, doubtful):
    barrier = {"barrierName": "Sealer", "useDefault": False, "ageAtFailure": "5", "reapplyTime": 2.0}
    changes = GARAGE | {f"{MIX}.detailedBarrier": barrier | {"initialEfficiency": efficiency}}
    assert result(changes).initiation.deterministic == pytest.approx(10.39, rel=0.01)
    assert case(changes).inputs["cost.barrier_price"].mean == 7
    assert ("fraction or a percentage" in notes(changes)) == doubtful


@pytest.mark.parametrize(
    ("inhibitor", "dose", "threshold"),
    [
        ("Ca Nitrite - 10 L/cub. met.", 10, 0.15),
        ("Ca Nitrite - 12.5 L/cub. met.", 12.5, 0.195),
        ("Ca Nitrite - 30 L/cub. met.", 30, 0.40),
        ("A&E - 5 L/cub. met.", 5, 0.12),
        ("Ca Nitrite - 5 L/cub. met.", 5, 0.05),
    ],
)
def test_inhibitors_set_the_threshold_and_are_paid_for_by_the_litre_in_us_projects(
    inhibitor, dose, threshold
):
    changes = US | {f"{MIX}.inhibitor": inhibitor}
    assert case(changes).inputs["steel.critical_chloride"].mean == pytest.approx(threshold)
    extra = result(changes).cost.construction - result(US).cost.construction
    assert extra == pytest.approx(10_000 * FT2 * 0.2032 * dose * 1.5)
    assert ("given no effect" in notes(changes)) == (threshold == 0.05)


def test_a_dose_below_the_table_leaves_stainless_steel_its_own_threshold():
    changes = {f"{MIX}.inhibitor": "Ca Nitrite - 5 L/cub. met.", f"{MIX}.rebarType.type": "316 Stainless"}
    assert case(changes).inputs["steel.critical_chloride"].mean == 0.5


@pytest.mark.parametrize(
    ("steel", "threshold", "period", "price"),
    [("Epoxy Coated", 0.05, 20, 1.33), ("316 Stainless", 0.5, 6, 6.6)],
)
def test_steels(steel, threshold, period, price):
    found = case(US | {f"{MIX}.rebarType.type": steel})
    numbers = [
        found.inputs[key].mean
        for key in ("steel.critical_chloride", "propagation.period", "cost.steel_price")
    ]
    assert numbers == pytest.approx([threshold, period, price])


@pytest.mark.parametrize(("fly_ash", "silica_fume"), [(0.16, 0.06), ("16", 6)])
def test_additions_are_fractions_or_else_percent_with_a_note(fly_ash, silica_fume):
    changes = {
        "structureDimensions": {"trueThickness": 200, "clearCover": 60, "area": 1},
        "exposureConditions": {"maxSurfaceConcentration": 1.0, "timeToBuildUp": 10},
        f"{MIX}.waterCementRatio": 0.31,
        f"{MIX}.percentClassFFlyAsh": fly_ash,
        f"{MIX}.percentSilicaFume": silica_fume,
    }
    assert result(changes).initiation.deterministic == pytest.approx(74.1, abs=0.05)
    assert ("read as 16 %" in notes(changes)) == (silica_fume == 6)


def test_a_custom_mix_stands_as_typed():
    changes = US | CUSTOM | {f"{MIX}.inhibitor": "A&E - 5 L/cub. met."}
    expected = {
        "concrete.diffusion": 3e-12,
        "concrete.ageing": 0.4,
        "concrete.ageing_stops": 30,
        "steel.critical_chloride": 0.1,
        "propagation.period": 9,
        "steel.diffusion_factor": 1,
        "steel.build_up_factor": 1,
    }
    found = case(changes)
    assert {key: found.inputs[key].mean for key in expected} == pytest.approx(expected, rel=1e-9, abs=0)
    assert cov(found, "concrete.ageing") == pytest.approx(0.25)
    assert "read as m2/s" in notes(changes)


def test_a_custom_mix_may_not_age_and_has_its_threshold_in_the_projects_unit():
    changes = {"concentrationUnits": "kg/cub. m.", "exposureConditions.maxSurfaceConcentration": 18}
    found = case(CUSTOM | changes | {f"{MIX}.m": 0, f"{MIX}.ct": 1.2})
    assert (found.inputs["concrete.ageing"].mean, found.inputs["steel.critical_chloride"].mean) == (0, 1.2)


def test_stale_results_are_named_and_not_used():
    changes = {f"{MIX}.waterCementRatio": 0.45, f"{MIX}.dRef": 8.8716e-12, f"{MIX}.m": 0.2}
    assert case(changes).inputs["concrete.diffusion"].mean / 10 ** (-12.06 + 2.4 * 0.45) == pytest.approx(1)
    assert "concrete.diffusion is 1.047e-11 m2/s here and 8.872e-12 there." in notes(changes)


def test_a_mixs_own_price_includes_its_inhibitor():
    own = {f"{FIRST}.userDefinedMixCost": "true", f"{MIX}.inhibitor": "Ca Nitrite - 10 L/cub. met."}
    found = case(own | {f"{FIRST}.userMixCost": 130})
    assert (found.inputs["cost.concrete_price"].mean, found.inputs["cost.inhibitor_price"].mean) == (130, 0)
    assert case(own).inputs["cost.concrete_price"].mean == 100


@pytest.mark.parametrize("mix", [{f"{MIX}.percentClassFFlyAsh": 0.2}, CUSTOM])
@pytest.mark.parametrize(
    ("on", "defaults", "expected"),
    [
        (True, False, [0.1, 0.12, 0.14, 0.16, 0.05]),
        (True, True, [0.25, 0.25, 0.3, 0.2, 0.08]),
        (False, False, [0.25, 0.25, 0.3, 0.2, 0.08]),
    ],
)
def test_uncertainty(mix, on, defaults, expected):
    typed = {"coVd28": 0.1, "coVm": "0.12", "covCs": 14, "covCt": 0.16, "covCover": 0.05}
    changes = mix | {"uncertainty": typed | {"useUncertainty": on, "useDefaults": defaults}}
    keys = "concrete.diffusion concrete.ageing exposure.surface_chloride steel.critical_chloride member.cover"
    assert [cov(case(changes), key) for key in keys.split()] == pytest.approx(expected)
    assert ("switched off" in notes(changes)) != on


def test_every_number_may_be_a_string():
    as_strings = json.loads(saved(US), parse_float=str, parse_int=str)
    assert convert(json.dumps(as_strings).encode(), "deck.json") == imported(US)


def test_months_are_put_in_order_and_first_exposure_is_carried():
    backwards = [
        {"calendarMonth": month + 0.5, "temperature": NEW_YORK[month]} for month in range(11, -1, -1)
    ]
    changes = {"exposureConditions.monthOfFirstExposure": 6, "exposureConditions.ageAtFirstExposure": 90}
    found = case(changes | {"temperatureHistory.temp": backwards})
    assert found.inputs["exposure.temperature"].months == tuple(NEW_YORK)
    assert found.inputs["exposure.first_exposure_month"].reading == "July"
    assert found.inputs["exposure.first_exposure_age"].mean == pytest.approx(90 / 365.25)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (US | {"temperatureHistory.temp.6.temperature": 76.5}, "If they are °F"),
        ({"structureDimensions.overallThickness": 8}, "two sizes"),
        ({"costs.useFixedRepairInterval": False}, "repairs always recur"),
        ({"costs.repairCost": None}, "cost.repair_price takes its default"),
        (
            {
                "exposureLocale": {"useThis": True},
                "exposureConditions.c1556Sets": [{"maxSurfaceConcentration": 0.60484}],
            },
            "that of a C1556 profile",
        ),
    ],
)
def test_doubts_are_noted_and_written_into_the_file(changes, said):
    found = imported(changes)
    assert said in " ".join(found.notes) and said not in notes()
    comments = " ".join(
        word for line in found.text.splitlines() if line[:1] == "#" for word in line[1:].split()
    )
    assert all(note in comments for note in found.notes)


def test_a_value_out_of_range_is_written_with_a_note_and_does_not_run():
    found = imported({f"{MIX}.waterCementRatio": 0.7})
    assert "Correct this before" in found.notes[-1] and "0.25 to 0.60" in found.notes[-1]
    with pytest.raises(InputError, match="water_binder"):
        coverlife.run(found.project)


def test_names_stay_text_and_become_distinct():
    names = [
        "A",
        "A",
        "A (2)",
        "",
        'x"\n[member]\ncover = "1 mm',
        "=1+1 \\ \u2028\x1b[31m\ud800",
        "12",
        "Béton",
    ]
    changes = {
        "title": "1.50",
        "description": '\nmodel = "fib"\r\x85',
        f"{FIRST}.description": "\n[cost]\x7f",
    }
    found = imported(changes, names=names)
    assert found.project.name == "1.50"
    assert found.project.alternatives == (
        *("A", "A (3)", "A (2)", "Alternative 4"),
        *('x" [member] cover = "1 mm', "=1+1 \\ [31m", "12", "Béton"),
    )
    assert {(each.model, each.inputs["member.cover"].mean) for each in cases(found.project)} == {
        ("life365", 50.8)
    }


def test_alternatives_may_be_an_object():
    assert imported({"alts.alt": {"0": alternative("Plain")}}) == imported()
    assert imported({"alts.alt": alternative("Plain")}) == imported()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda data: base64.b64encode(gzip.compress(data)),
        lambda data: base64.encodebytes(gzip.compress(data)).replace(b"\n", b"\r\n"),
        lambda data: json.dumps(base64.encodebytes(gzip.compress(data)).decode()).encode(),
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.decode().encode("utf-8-sig"),
    ],
)
def test_packed_and_reencoded_files(pack):
    assert convert(pack(saved()), "deck.json") == imported()


def test_unpacking_is_bounded():
    with pytest.raises(InputError, match="larger than 20 MB"):
        convert(base64.b64encode(gzip.compress(b" " * (saved_file.MAX_BYTES + 1), 1)), "deck.json")


@pytest.mark.parametrize("data", [saved(), base64.b64encode(gzip.compress(saved()))], ids=["plain", "packed"])
def test_a_truncated_file_is_refused(data):
    for length in range(8, len(data) - 4, 37):
        with pytest.raises(InputError, match=r"deck\.json: .*cut short"):
            convert(data[:length], "deck.json")


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"\xac\xed\x00\x05sr\x00\x10project\x01\x02", r"desktop program.*docs/life365\.md"),
        (b'<?xml version="1.0"?><project/>', r"desktop program.*docs/life365\.md"),
        (gzip.compress(b"<project/>"), "desktop program"),
        (b"", "empty"),
        (b'{"project": 3}', "not a Life-365 project"),
        (b'{"a":' * 100_000, "damaged"),
        (b'format = 1\nname = "x"', "coverlife project already"),
    ],
    ids=range(7),
)
def test_other_files_are_refused(data, said):
    with pytest.raises(InputError, match=said):
        convert(data, "deck.life")


def test_all_bad_fields_are_told_at_once():
    changes = {
        "baseUnits": "Imperial",
        "structureDimensions.clearCover": None,
        "exposureConditions.timeToBuildUp": math.nan,
        "temperatureHistory.temp.11": None,
        f"{MIX}.waterCementRatio": [0.4],
        f"{MIX}.inhibitor": "Something new",
    }
    with pytest.raises(InputError) as caught:
        imported(changes)
    named = {problem.where.rpartition(".")[2] for problem in caught.value.problems}
    assert named == {"baseUnits", "clearCover", "timeToBuildUp", "temp", "waterCementRatio", "inhibitor"}


def test_the_function_writes_a_file_but_replaces_none_unasked(tmp_path):
    source, output = tmp_path / "deck.json", tmp_path / "deck.toml"
    source.write_bytes(saved())
    assert coverlife.import_life365(source, output).project == coverlife.load(output)
    with pytest.raises(InputError, match="exists"):
        coverlife.import_life365(source, output)
    with pytest.raises(InputError, match="overwrite an input"):
        coverlife.import_life365(source, source, overwrite=True)


@pytest.mark.slow
def test_the_command(tmp_path):
    def command(*arguments):
        whole = [sys.executable, "-m", "coverlife", "import", "deck.json", *arguments]
        return subprocess.run(whole, cwd=tmp_path, capture_output=True, encoding="utf-8", errors="replace")

    (tmp_path / "deck.json").write_bytes(saved({"title": "Pont à Sète"}))
    (tmp_path / "deck.toml").write_text("old")
    printed = command()
    assert tomllib.loads(printed.stdout)["name"] == "Pont à Sète"
    assert "Note: Life-365 has no design life" in printed.stderr
    assert command("-o", "deck.toml").returncode == 2
    assert command("-o", "deck.toml", "--force").returncode == 0
    assert (tmp_path / "deck.toml").read_text(encoding="utf-8") == printed.stdout
