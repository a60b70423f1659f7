"""The diffusion coefficient as built, from tests of the site's specimens."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coverlife.advice import advise
from coverlife.document.parts import Table, table_of
from coverlife.fitting.predictive import counted, predictive_input, sample_size_notices
from coverlife.inputs.case import Case
from coverlife.inputs.files import Files
from coverlife.inputs.notation import significant
from coverlife.inputs.units import DIFFUSIVITY, TEMPERATURE, UnitSystem
from coverlife.measurements import Reading, ReadOptions
from coverlife.measurements.diffusion import DiffusionTest, read_diffusion_tests
from coverlife.mechanisms.calibration import Calibration, analysed, narrowed
from coverlife.mechanisms.chloride import inputs
from coverlife.mechanisms.chloride.inputs import (
    DIFFUSION,
    DIFFUSION_TESTS,
    TEST_AGE,
    TEST_OPTIONS,
    TEST_TEMPERATURE,
)
from coverlife.mechanisms.chloride.physics.ageing_and_temperature import GAS_CONSTANT, temperature_factor
from coverlife.mechanisms.inspection_files import InspectedFile, InspectionTable
from coverlife.notices import Notice, caution, grave, note
from coverlife.tables.read import TableFile
from coverlife.tables.write import Sheet

USUAL_SLOPE = 4800.0  # K, where the project needs none because it lies at the reference temperature
_SAME_AGE = 1.15  # as a ratio: a test at 28 days is often run a few days later
_WIDE_SCATTER = 0.5  # of the logarithm. One concrete has about 0.2
_MOST_LISTED = 30
_DAYS = 365.25
_RELEVANT = (
    *(DIFFUSION, inputs.DIFFUSION_FACTOR),
    *(inputs.AGEING, inputs.AGEING_STOPS, inputs.REFERENCE_AGE),
    *(inputs.SLOPE, inputs.ENERGY, inputs.REFERENCE_TEMPERATURE),
)


@dataclass(frozen=True, kw_only=True)
class DiffusionTestCalibration(Calibration):
    tests: tuple[DiffusionTest, ...]
    at_reference: tuple[float | None, ...]  # what each counts as, or None where it is left out

    def to_dict(self) -> dict[str, Any]:
        pairs = zip(self.tests, self.at_reference, strict=True)
        return {"diffusion_tests": [vars(test) | {"at_reference": value} for test, value in pairs]}

    def blocks(self, units: UnitSystem) -> Iterator[Table]:
        """A table of the tests, unless they all count as measured."""
        if len(self.tests) > _MOST_LISTED or self.at_reference == tuple(t.coefficient for t in self.tests):
            return
        unit, degrees = DIFFUSIVITY.shown(units), TEMPERATURE.shown(units)
        columns = {
            "Cell": [test.cell for test in self.tests],
            "Age, days": [f"{test.age * _DAYS:.0f}" if test.age else "" for test in self.tests],
            f"Temperature, {degrees.label}": [
                "" if t.temperature is None else f"{degrees.from_fixed(t.temperature):.3g}"
                for t in self.tests
            ],
            f"Measured, {unit.label}": [significant(unit.from_fixed(t.coefficient)) for t in self.tests],
            "Counts as": [significant(unit.from_fixed(v)) if v else "left out" for v in self.at_reference],
        }
        yield table_of("Diffusion tests, at the reference age and temperature", columns)

    def sheets(self) -> Iterator[Sheet]:
        headings = ("cell", "diffusion_m2_s", "age_years", "temperature_degC", "at_reference_m2_s")
        rows = [
            (*vars(test).values(), value) for test, value in zip(self.tests, self.at_reference, strict=True)
        ]
        yield Sheet("Diffusion tests", headings, rows)


def from_tests(case: Case, files: Files) -> Calibration:
    return analysed(_analysis, narrowed(case, _RELEVANT), files, _TABLE.read(case, files))


def _read(file: TableFile, options: ReadOptions, case: Case) -> tuple[tuple[DiffusionTest, ...], Reading]:
    tests, reading = read_diffusion_tests(
        file, options, ages=TEST_AGE not in case, temperatures=TEST_TEMPERATURE not in case
    )
    if TEST_AGE in case:
        tests = tuple(replace(test, age=case.number(TEST_AGE)) for test in tests)
    if TEST_TEMPERATURE in case:
        tests = tuple(replace(test, temperature=case.number(TEST_TEMPERATURE)) for test in tests)
    return tests, reading


_TABLE = InspectionTable(DIFFUSION_TESTS, TEST_OPTIONS, _read, (TEST_AGE, TEST_TEMPERATURE))


def _analysis(
    case: Case, found: Sequence[InspectedFile[tuple[DiffusionTest, ...]]]
) -> DiffusionTestCalibration:
    tests = tuple(replace(test, cell=file.place(test.cell)) for file in found for test in file.measurements)
    # Tests at the reference age need no assumption about ageing, so they alone count where there are any.
    used = [test for test in tests if _is_at_reference_age(case, test)] or list(tests)
    values = {test: _at_reference(case, test) for test in used}
    logs = np.log([values[test] for test in used])
    diffusion = predictive_input(case, DIFFUSION, logs.tolist(), "test")
    notices = [
        *sample_size_notices(diffusion, len(used), "diffusion tests"),
        *_conversion_notices(case, tests, used),
    ]
    if DIFFUSION.usual and not DIFFUSION.usual[0] <= diffusion.mean <= DIFFUSION.usual[1]:
        text = (
            f"The measured coefficient, about {diffusion.mean:.3g} m2/s, is unusual. Check the table's unit."
        )
        notices.append(grave(text, code="measured-diffusion-unusual"))
    if len(used) > 2 and logs.std(ddof=1) > _WIDE_SCATTER:
        text = "The tests scatter more than one concrete does. If they are of several, choose one with "
        notices.append(
            caution(advise(text, TEST_OPTIONS["where"].as_option, "."), code="diffusion-tests-scatter-widely")
        )
    return DiffusionTestCalibration(
        table=DIFFUSION_TESTS,
        inputs=(diffusion,),
        notices=tuple(notices),
        absorbed=(inputs.DIFFUSION_FACTOR,),
        noun="test",
        tests=tests,
        at_reference=tuple(values.get(test) for test in tests),
    )


def _is_at_reference_age(case: Case, test: DiffusionTest) -> bool:
    return not test.age or abs(math.log(test.age / case.number(inputs.REFERENCE_AGE))) <= math.log(_SAME_AGE)


def _slope(case: Case) -> float:
    """The Arrhenius slope in K."""
    if inputs.ENERGY in case:
        return case.number(inputs.ENERGY) / GAS_CONSTANT
    return case.number(inputs.SLOPE, USUAL_SLOPE)


def _at_reference(case: Case, test: DiffusionTest) -> float:
    """The coefficient in m2/s at the reference age t0 and temperature, with the other inputs at their means:

        D0 = D_test / (k_D · k_e(T_test)) · (t_test / t0)^a

    k_D is an inhibitor's factor, k_e the Arrhenius factor and a the ageing exponent, as in fib Bulletin 34.
    """
    # The specimens hold any inhibitor already, and the model will apply its factor again.
    coefficient = test.coefficient / case.number(inputs.DIFFUSION_FACTOR, 1.0)
    if test.age and not _is_at_reference_age(case, test):
        stop = case.number(inputs.AGEING_STOPS, math.inf)
        ratio = min(test.age, stop) / min(case.number(inputs.REFERENCE_AGE), stop)
        coefficient *= ratio ** case.number(inputs.AGEING)
    if test.temperature is not None:
        reference = case.number(inputs.REFERENCE_TEMPERATURE)
        coefficient /= float(temperature_factor(_slope(case), test.temperature, reference))
    return coefficient


def _conversion_notices(
    case: Case, tests: Sequence[DiffusionTest], used: Sequence[DiffusionTest]
) -> Iterator[Notice]:
    reference = f"the reference age, {case[inputs.REFERENCE_AGE].text()}"
    if undated := sum(not test.age for test in used):
        which = "The tests are" if undated == len(used) else f"Tests with no age ({undated}) are"
        yield caution(
            advise(
                f"{which} taken to be at {reference}. That is unconservative if the specimens were older, so enter "
                "their age in a column or as ",
                TEST_AGE.as_option,
                ".",
            ),
            TEST_AGE,
            code="test-age-assumed",
        )
    if len(used) < len(tests):
        yield note(
            f"Only the tests at {reference}, are used: {len(used)} of {counted(len(tests), 'test')}.",
            code="tests-of-other-ages-left-out",
        )
    elif not _is_at_reference_age(case, used[0]):
        yield caution(
            f"No test is at {reference}, so they are converted with the mean ageing exponent, "
            f"{case.number(inputs.AGEING):.2g}. That can be unconservative for a later test. Test at that age too.",
            DIFFUSION_TESTS,
            inputs.REFERENCE_AGE,
            code="tests-converted-to-reference-age",
        )
    degrees = case.number(inputs.REFERENCE_TEMPERATURE)
    if any(test.temperature is not None and abs(test.temperature - degrees) > 0.05 for test in used):
        yield note(
            advise(
                f"The tests are converted to the reference temperature, {case[inputs.REFERENCE_TEMPERATURE].text()}, "
                f"with an Arrhenius slope of {_slope(case):.0f} K. If the laboratory has done that already, enter "
                "the reference temperature as ",
                TEST_TEMPERATURE.as_option,
                ".",
            ),
            TEST_TEMPERATURE,
            code="tests-converted-to-reference-temperature",
        )
