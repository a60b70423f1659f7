"""Whatever stands under a key, the outcome is a sound result or a clear error."""

import contextlib
import json

from hypothesis import given, settings
from hypothesis import strategies as st
from projects import DECK, QUAY, text
from published import QUAY_CRACKING

import coverlife
from coverlife.inputs.notation import parse_value
from coverlife.project.schema import INPUTS

ODD = [
    "true",
    "[]",
    "[1, 2]",
    "{}",
    "{a = 1}",
    '[["a"]]',
    "1979-05-27",
    "nan",
    "-inf",
    "0",
    "-1",
    '""',
    "[{}]",
    "1e300",
]
KEYS = st.sampled_from([*INPUTS, "cost", "member", "alternative", "member.cover.sd", "concrete.ageing.cov"])
BASES = st.sampled_from(
    [QUAY, QUAY | QUAY_CRACKING, DECK | {"barrier.type": "sealer", "cost.currency": "EUR"}]
)


def run(base, key, value):
    kept = {name: written for name, written in base.items() if name != key}
    with contextlib.suppress(coverlife.InputError):
        result = coverlife.run(coverlife.loads(text(kept, extra=f"{key} = {value}")), samples=16)
        assert json.dumps(result.to_dict(), allow_nan=False)
        assert "nan" not in repr(result).split()


@settings(max_examples=300)
@given(BASES, KEYS, st.sampled_from(ODD))
def test_a_value_of_the_wrong_kind(base, key, value):
    run(base, key, value)


@settings(max_examples=300)
@given(
    BASES,
    st.sampled_from([each for each in INPUTS.values() if each.kind == "value"]),
    st.sampled_from([0, 1e-25, 1e-6, 0.01, 1, 1.9, 30, 1e4, 1e20]),
    st.sampled_from(
        ["{}", "normal({}, cov=0.9)", "lognormal({}, cov=2.9)", "gamma({}, cov=2.9)", "gumbel({}, cov=0.5)"]
    ),
)
def test_a_value_of_extreme_size(base, declared, factor, form):
    example = parse_value(declared.example)
    run(base, declared.key, f'"{form.format(example.mean * factor)} {example.unit}"')
