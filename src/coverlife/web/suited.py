"""Which of the page's studies suit which case. The rest are for all."""

from coverlife.inputs.case import Case
from coverlife.inputs.common import AGE
from coverlife.mechanisms.registry import MECHANISMS, mechanism_of
from coverlife.studies.specify import is_built


def unsuited(case: Case) -> list[str]:
    """A mechanism's own study is named after its agent, and comparing models takes more than one."""
    own = mechanism_of(case.model)
    studies = [each.agent for each in MECHANISMS if each is not own and each.agent]
    if len(own.models) == 1:
        studies.append("models")
    if is_built(case):
        studies.append("specify")
    if AGE not in case and not any(each.declared.table in own.repair_tables for each in case.inputs.values()):
        studies.append("repairs")
    return studies
