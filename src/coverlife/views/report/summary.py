"""The first page: the verdict, the alternatives compared, the main chart and room to sign."""

from collections.abc import Iterator, Sequence

from coverlife.account.blocks import Sentence, Table, Tone, table_of
from coverlife.account.parts import Toned
from coverlife.mechanisms.registry import CRACKING
from coverlife.project.caveats import unconfirmed
from coverlife.studies.run import Alternative, RunResult
from coverlife.views import run, run_charts, wording
from coverlife.views.outlook import remaining_range
from coverlife.views.report.document import Figure, Part, Signatures

_NOUNS = {"initiation": "Corrosion", "cracking": "Cracking"}
_MOST_NAMED = 200  # characters of names in the verdict


def summary(result: RunResult) -> Iterator[Part]:
    alternatives = result.alternatives
    yield from verdicts(alternatives)
    grave = [notice for notice in result.notices if notice.severity == "grave"]
    yield from map(wording.notice_sentence, grave)
    yield _comparison(alternatives) if len(alternatives) > 1 else _outcome(alternatives[0], result.name)
    cracking = f" {CRACKING.definition}" if any(each.cracking for each in alternatives) else ""
    yield Sentence(f"{_targets(alternatives)} {run.footing(alternatives)}{cracking}", "quiet")
    chart = run_charts.probability_chart([(each.name, each) for each in alternatives])
    yield Figure(chart | {"height": 260 if len(alternatives) <= 4 else 170})
    if count := len(result.notices) - len(grave):
        text = f"Section 1 has {count} {'more ' if grave else ''}{wording.plural('warning', count)} on this calculation"
        if any(unconfirmed(each.case) for each in alternatives):
            text += ", which rests in part on unconfirmed values"
        yield Sentence(f"{text}. Read it before signing.", "unsure")
    yield Signatures()


def verdicts(alternatives: Sequence[Alternative]) -> list[Sentence]:
    if len(alternatives) == 1:
        (only,) = alternatives
        return [run.verdict_sentence(only, state, named=False) for state in only.limit_states]
    outcomes = [{state.meets_target for state in each.limit_states} for each in alternatives]
    meeting = [each.name for each, found in zip(alternatives, outcomes, strict=True) if found == {True}]
    unjudged = sum(None in found and False not in found for found in outcomes)
    goal = "every target" if any(each.cracking for each in alternatives) else "the target"
    tone: Tone = "good"
    if len(meeting) == len(alternatives):
        text = f"All {len(alternatives)} alternatives meet {goal}."
    elif meeting:
        names = "; ".join(meeting)
        text = f"{len(meeting)} of {len(alternatives)} alternatives {'meets' if len(meeting) == 1 else 'meet'} {goal}"
        text += f": {names}." if len(names) <= _MOST_NAMED else "."
    elif unjudged:
        text, tone = f"No alternative is shown to meet {goal}.", "unsure"
    else:
        text, tone = f"No alternative meets {goal}.", "bad"
    return [Sentence(f"{text} {unjudged} cannot be judged." if unjudged else text, tone)]


def _targets(alternatives: Sequence[Alternative]) -> str:
    sentences = []
    for rows in run.by_limit_state(alternatives):
        goals = {run.goal(each, state) for each, state in rows}
        goal = goals.pop() if len(goals) == 1 else "it differs between the alternatives; see the results"
        sentences.append(f"Target for {_NOUNS[rows[0][1].name].lower()}: {goal}.")
    return " ".join(sentences)


def _outcome(only: Alternative, project_name: str) -> Table:
    states, inspection = only.limit_states, only.inspection
    columns: dict[str, list[str]] = {
        "Limit state": [wording.LIMIT_STATE_TITLES[state.name] for state in states],
        "Verdict": [Toned(wording.verdict(state), wording.tone(state)) for state in states],
        "Probability at design life": [wording.probability(state) for state in states],
        "Beta": [wording.beta(state.beta) for state in states],
        "Service life, years": [wording.years(state.service_life, only.horizon) for state in states],
    }
    if inspection and inspection.age is None:
        columns["Beta as designed"] = [wording.beta(s.written.beta) if s.written else "" for s in states]
    elif inspection and inspection.age:
        columns["Left after the inspection, years"] = [
            wording.years(state.remaining_life, only.horizon - inspection.age) for state in states
        ]
        for event in range(len(states)):
            if span := remaining_range(only, event):
                columns.setdefault(f"Left with {span[0]}", []).append(span[1])
    return table_of("" if only.name == project_name else only.name, columns, 2)


def _comparison(alternatives: Sequence[Alternative]) -> Table:
    columns = {"Alternative": [each.name for each in alternatives]}
    for name, noun in _NOUNS.items():
        states = [(each, getattr(each, name)) for each in alternatives]
        columns |= {
            f"{noun}: verdict": [Toned(wording.verdict(s), wording.tone(s)) if s else "" for _, s in states],
            f"{noun}: probability": [wording.probability(s) if s else "" for _, s in states],
            f"{noun}: life, years": [
                wording.years(s.service_life, e.horizon) if s else "" for e, s in states
            ],
        }
    costs = [each.cost for each in alternatives if each.cost]
    if len({cost.currency for cost in costs}) == 1:
        largest = max(max(cost.total, cost.percentiles[95]) for cost in costs)
        columns[f"Expected cost, {costs[0].currency}".rstrip(", ")] = [
            wording.money(each.cost.expected_total, largest) if each.cost else "" for each in alternatives
        ]
    return table_of("Probability at the design life, and service life", columns)
