"""The network of six decks whose programme was worked out independently."""

from functools import cache
from pathlib import Path

import coverlife

BASE, MEMBERS = (Path(__file__).parent / "programme" / f"network.{suffix}" for suffix in ("toml", "csv"))


@cache
def six_decks():
    return coverlife.programme(coverlife.load(BASE), MEMBERS, budget=300_000, years=3, workers=1)
