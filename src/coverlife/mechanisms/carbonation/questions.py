"""What a new carbonation project is asked, and the protections that it can compare."""

from collections.abc import Iterator

from coverlife.inputs.common import WATER_BINDER
from coverlife.mechanisms.carbonation import inputs
from coverlife.mechanisms.mix_tables import another_concrete, binder_questions
from coverlife.mechanisms.protocol import Answers, Protection, Question, ask

PROTECTIONS = (Protection("Longer curing", asks=(ask(inputs.CURING),)),)


def better_concretes(answers: Answers) -> Iterator[Protection]:
    """No other binder is offered, since fib's table cannot rank them."""
    if inputs.RATE.key in answers:
        yield another_concrete("Tested concrete", inputs.RATE, inputs.SPECIMEN_CURING)
    elif WATER_BINDER.key in answers or inputs.RESISTANCE.key not in answers:
        yield another_concrete("Less water", WATER_BINDER)


def questions(answers: Answers) -> Iterator[Question]:
    is_surveyed = inputs.SURVEY.key in answers  # which replaces all but the rain
    if not is_surveyed:
        yield ask(inputs.HUMIDITY, by_zone=True)
    yield ask(inputs.DRIVING_RAIN, is_required=False, by_zone=True)
    if answers.get(inputs.DRIVING_RAIN.key, "").strip("0.,% "):
        yield ask(inputs.WETNESS, by_zone=True)
    if is_surveyed:
        return
    yield ask(inputs.CURING)
    help = "Enter the result of a natural test, which is far more reliable than an estimate from the mix."
    yield ask(inputs.RATE, "Measured rate", help, is_required=False)
    if answers.get(inputs.RATE.key):
        yield ask(inputs.SPECIMEN_CURING)
    else:
        yield from binder_questions(answers)
