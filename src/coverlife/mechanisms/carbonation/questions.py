"""What a new carbonation project is asked, and the protections that it can compare."""

from collections.abc import Iterator

from coverlife.mechanisms.carbonation import inputs
from coverlife.mechanisms.guidance import Answers, Protection, Question, binder_questions

PROTECTIONS = (Protection("Longer curing", asks=(Question(inputs.CURING),)),)


def questions(answers: Answers) -> Iterator[Question]:
    yield Question(inputs.HUMIDITY)
    yield Question(inputs.DRIVING_RAIN, is_required=False)
    if answers.get(inputs.DRIVING_RAIN.key, "").strip("0.,% "):
        yield Question(inputs.WETNESS)
    yield Question(inputs.CURING)
    yield Question(inputs.RATE, "Measured rate", "From a natural test. It is far surer than the mix.", False)
    if not answers.get(inputs.RATE.key):
        yield from binder_questions(answers)
