"""What a file leaves open, and the option that settles it."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from closeout.common.errors import Problem


class Question(NamedTuple):
    text: str
    # The option that answers it, up to the answer itself, such as "--decimal " or "--unit CH1=".
    option: str
    # Empty if any text may be the answer.
    choices: Sequence[str] = ()
    placeholder: str = "NAME"


# Gives the answer, or raises an `InputError` if there is nobody to ask.
Ask = Callable[[Question], str]

# For each key of a table: how the readers' messages ask for that key, and the question for the user.
_DOUBTS = {
    "sheet": (
        r"(Name|name) [^.]*'sheet'|there is no (sheet|list|group)",
        Question("Which sheet, group or list holds the data?", "--sheet "),
    ),
    "decimal": (r"decimal: point", Question("Which is the decimal mark?", "--decimal ", ("point", "comma"))),
    "date_order": (
        r"date_order: day_first",
        Question("Which comes first in a date?", "--date-order ", ("day_first", "month_first")),
    ),
    "units_row": (r"units_row: true, or", Question("Does that row hold units?", "--set units_row=", ("true", "false"))),
}


def question_about(problem: Problem) -> tuple[str, Question] | None:
    """The key that would settle a reader's doubt, and the question to ask. None for any other problem."""
    for key, (pattern, question) in _DOUBTS.items():
        if re.search(pattern, f"{problem.cause}. {problem.remedy}"):
            return key, question._replace(text=f"{problem.place}: {problem.cause}. {question.text}")
    return None
