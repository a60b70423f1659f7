"""The glossary, and the labels and help that draw on it."""

import runpy
from collections import Counter
from pathlib import Path

from coverlife.glossary import terms
from coverlife.project.schema import INPUTS

ROOT = Path(__file__).parents[2]


def test_the_glossary_in_the_docs_is_up_to_date():
    written = runpy.run_path(str(ROOT / "scripts" / "write_docs.py"))["glossary"]()
    assert (ROOT / "docs" / "glossary.md").read_text("utf-8") == written, "run make docs"


def test_each_input_and_each_word_has_one_term_at_most():
    keys = Counter(key for term in terms() for key in term.keys)
    words = Counter(word.lower() for term in terms() for word in (term.term, *term.words))
    assert set(keys) <= set(INPUTS)
    assert set(keys.values()) == set(words.values()) == {1}


def test_a_label_can_stand_for_its_key_and_no_help_names_one():
    labels = Counter(declared.label for declared in INPUTS.values())
    assert [label for label, count in labels.items() if count > 1] == []
    dotted = [key for key in INPUTS if "." in key]
    assert [declared.key for declared in INPUTS.values() if any(key in declared.help for key in dotted)] == []
