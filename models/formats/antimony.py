"""Model text, in Antimony or as a paper's equations. docs/model-text.md has the syntax."""

import re
from dataclasses import dataclass

from models.base import limits
from models.errors import InputError
from models.formats import remarks, statements
from models.formats.assembly import ModelText, assemble
from models.formats.declarations import Declarations
from models.formats.lines import Line, split
from models.formats.mends import Mend, TextError, listed

# The comment by which an exported text gives a name back that Antimony does not allow.
RESPELLING = "# {} is {}, a word that Antimony reserves"
_RESPELLING = re.compile("^" + RESPELLING.format(r"(\w++)", r"([A-Za-z]\w*+)"), re.MULTILINE)


@dataclass
class _Block:
    name: str
    starred: bool
    lines: set[int]


def _blocks(lines: list[Line]) -> list[_Block]:
    blocks: list[_Block] = []
    inside = False
    for line in lines:
        texts = [statement.text for statement in line.statements]
        for header in filter(None, map(statements.BLOCK.fullmatch, texts)):
            blocks.append(_Block(header[2], bool(header[1]), set()))
            inside = True
        if inside:
            blocks[-1].lines.add(line.number)
        inside &= "end" not in texts
    return blocks


def _declarations(lines: list[Line]) -> Declarations:
    """Antimony runs one block of several. Here blocks that fit together are read as one model."""
    blocks = _blocks(lines)
    if not blocks:
        return statements.read(lines)
    main = next((block for block in blocks if block.starred), blocks[-1])
    several = f"The text has {len(blocks)} model blocks ({listed([b.name[:40] for b in blocks])})."
    inside = set().union(*(block.lines for block in blocks))
    try:
        found = statements.read(lines)
    except TextError:
        if len(blocks) == 1:
            raise
        others = inside - main.lines
        found = statements.read([line for line in lines if line.number not in others])
        found.notes.append(f"{several} Only {main.name[:40]} is run, as in Antimony.")
        return found
    formulas = [*found.values.values(), *found.rules.values(), *found.derivatives.values()]
    formulas += [reaction.rate for reaction in found.reactions]
    if len(blocks) > 1:
        found.notes.append(
            f"{several} Antimony would run only {main.name[:40]}. Here they are joined into one."
        )
    elif outside := [formula.line for formula in formulas if formula.line not in inside]:
        found.notes.append(
            f"Line {min(outside)} stands outside the model block. Antimony would keep it apart. "
            "Here it is part of the model."
        )
    return found


def _give_names_back(source: str, lines: list[Line]) -> None:
    if originals := dict(_RESPELLING.findall(source)):
        for statement in (statement for line in lines for statement in line.statements):
            statement.text = re.sub(
                r"\w+", lambda word: originals.get(word[0], word[0]), statement.text
            )


def _equations_as_in_code(found: Declarations) -> None:
    """Where nothing else moves anybody, `dSdt = ...` is an equation and not a value."""
    if not found.reactions and not found.derivatives:
        for name in list(found.values):
            if slope := re.fullmatch(r"d([A-Za-z]\w*)dt", name):
                found.derivatives[slope[1].rstrip("_")] = found.values.pop(name)


def read(source: str) -> ModelText:
    limits.require(len(source), limits.MODEL_TEXT, "characters of model text", "model")
    lines = split(source)
    _give_names_back(source, lines)
    found = _declarations(lines)
    _equations_as_in_code(found)
    remarks.on_differences(found)
    return assemble(found)


def mends(source: str) -> list[Mend]:
    """The edits to offer for a text, whether or not it can be read as it stands."""
    try:
        offered = read(source).mends
    except InputError as error:
        offered = list(error.mends) if isinstance(error, TextError) else []
    unchanged = "\n".join(re.split(r"\r\n|\r|\n", source.rstrip())) + "\n"
    return [mend for mend in offered if mend.applied_to(source) != unchanged]
