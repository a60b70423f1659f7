"""Which of the page's studies suit which model. The rest are for all."""

from coverlife.mechanisms.registry import MECHANISMS, mechanism_of


def unsuited(model: str) -> list[str]:
    """A mechanism's own study is named after its agent, and comparing models takes more than one."""
    own = mechanism_of(model)
    others = [each.agent for each in MECHANISMS if each is not own and each.agent]
    return others if len(own.models) > 1 else [*others, "models"]
