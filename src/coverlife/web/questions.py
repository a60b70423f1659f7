"""A job's questions as the page asks them, and the project that the answers give."""

from typing import Annotated, Self

from pydantic import BaseModel, Field

from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import parse_value
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms import protocol
from coverlife.project.jobs import new_project
from coverlife.web import project_files
from coverlife.web.fields import description_of, units_of
from coverlife.web.messages import InputDescription, Name, Opened, Problem, Request

# A program with fixed answers must go on working, so only the page is held to these.
_NEWLY_REQUIRED = (
    "built",
    "cost.currency",
    "cost.concrete_price",
    "base/cost.concrete_price",
    "cost.steel_price",
    "base/cost.steel_price",
    "cost.inhibitor_price",
    "cost.discount_rate",
    "target.cracking",
    "overlay.every",
    "coating.equivalent_cover",
    "carbonation.specimen_curing",
)


class Answers(Request):
    answers: dict[Name, Annotated[str, Field(max_length=300)]] = Field(
        default={},
        max_length=200,
        description="By each question's id, or by a protection's name to choose it.",
    )
    units: UnitSystem = "si"
    strict: bool = Field(
        default=False, description="Wait also for the required questions that an earlier release did not ask."
    )

    @property
    def excused(self) -> tuple[str, ...]:
        return () if self.strict else _NEWLY_REQUIRED


class Question(InputDescription):
    id: str
    group: str = Field(description="The heading that it comes under; empty if it belongs to a protection.")
    protection: str
    required: bool
    scatter: bool = Field(description='Whether it needs a standard deviation too, under its id with ".sd".')

    @classmethod
    def of(cls, question: protocol.Question, system: UnitSystem) -> Self:
        """Its `units` have the usual one first, since no value shows which is meant."""
        description = description_of(question.declared, system)
        description["units"] = _usual_first(question.declared, system)
        return cls(
            **description,
            id=question.id,
            group=question.group,
            protection=question.protection,
            required=question.is_required,
            scatter=question.wants_scatter,
        )


class Questions(BaseModel):
    questions: list[Question]
    protections: list[str]
    answers: dict[str, str] = Field(description="Those that count, with any that are filled in at first.")
    problems: list[Problem]
    project: Opened | None = Field(description="Null until every question is answered without fault.")


def questions_for(job: str, request: Answers) -> Questions:
    found = new_project(job, request.answers, request.units, request.excused)
    return Questions(
        questions=[Question.of(question, request.units) for question in found.questions],
        protections=[protection.name for protection in found.protections],
        answers=dict(found.answers),
        problems=list(map(Problem.of, found.problems)),
        project=project_files.opened("project.toml", found.text, {}) if found.text else None,
    )


def _usual_first(declared: Input, system: UnitSystem) -> list[str]:
    if declared.kind != "value":
        return []
    dimension = declared.dimension
    usual = dimension.counterpart(dimension.unit(parse_value(declared.example).unit), system).label
    return list(dict.fromkeys([usual, *units_of(declared, system)])) if usual else []
