"""What every answer at the command line must be."""

import re

from coverlife.cli.output import Outputs
from coverlife.document.parts import Sentence, Table
from coverlife.views import present

NOTATION = re.compile(
    r"\b(member|concrete|exposure|steel|cost)\.[a-z]|(normal|beta)\(|\de-\d|\b(m|ft)[23]\b|deg[CF]"
)


def check_answer(result, capsys):
    """It fits a screen with its checks, has one table, and shows no notation. Any clause comes on top of that."""
    Outputs().deliver(result, clauses=[])
    lines = "".join(capsys.readouterr()).splitlines()
    assert len(lines) <= 30 and max(map(len, lines)) <= 100
    assert "--details" in lines[-1]
    *sentences, table = present.answer(result, "si")
    assert sentences and all(isinstance(said, Sentence) for said in sentences) and isinstance(table, Table)
    assert not NOTATION.search(re.sub(r'from "[^"]*"', "", str(present.blocks(result, "si"))))
