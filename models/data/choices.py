"""The refusal of a file that leaves a choice to its user."""

from models.errors import InputError


class ChoiceError(InputError):
    """`choices` lists the values to choose from, for each column or option that needs one."""

    def __init__(self, message: str, field: str | None = None, item: str | None = None) -> None:
        super().__init__(message, field, item)
        self.choices: dict[str, list[str]] = {}


def ask(message: str, field: str, choices: dict[str, list[str]]) -> ChoiceError:
    # Set afterwards, because an exception crosses processes as its arguments and its attributes.
    error = ChoiceError(message, field)
    error.choices = choices
    return error
