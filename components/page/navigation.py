"""Moves a visit from one valid link to the next. What is refused leaves the link as it was."""

from collections.abc import Collection
from contextlib import suppress

from components.forms import change
from components.forms.edit import Edit
from components.page.controls import control_groups
from components.page.screen import ComponentId
from components.page.visit import Browser, Refusal, Scene, Visit
from components.views.registry import group_of
from models.base.numbers import exact
from models.base.query import Query
from models.errors import InputError, ModelError
from models.papers import PAPERS
from models.requests.common import FROM, TO, VARY
from models.requests.compare import PIN
from models.requests.page import LESSON, MODE, SLIDERS
from models.requests.scenario import CHANGE, MODEL, VARIANT, VIEW
from models.requests.sweep import VALUES
from models.scenario import Scenario, quantity_fields

# These mean different things in different views, so each view keeps its own.
_PER_VIEW = tuple(field.name for field in (VARY, VALUES, FROM, TO))
_RESHAPING = frozenset({MODEL.name, VARIANT.name})


class Navigator:
    """`scene` is None where the link cannot be read at all; `failure` then says why."""

    def __init__(self, visit: Visit, browser: Browser) -> None:
        self.visit = visit
        self.browser = browser
        self.forgiven: list[dict[str, str]] = []
        self.failure: ModelError | None = None
        self._query: Query | None = None
        self._scene: Scene | None = None
        self._undo: tuple[str, ComponentId, str | None] | None = None

    @property
    def query(self) -> Query:
        if self._query is None:
            self._query = Query(self.visit.link)
        return self._query

    @property
    def scene(self) -> Scene | None:
        if not self._scene and not self.failure:
            try:
                self._scene = self._read(self.query)
            except ModelError as error:
                self.failure = error
        return self._scene

    def _read(self, query: Query) -> Scene:
        return Scene.read(self.visit.model_id, query, self.browser)

    def _go(self, query: Query, scene: Scene | None = None) -> None:
        link = str(query)
        if link != self.visit.link:
            self.visit.fitting = False
        self.visit.link, self._query = link, query
        self.visit.cancelled = False
        self.failure = None
        self._scene = scene

    def open(self, link: str) -> None:
        """Another scenario altogether. What is wrong with it is left out, and pointed out."""
        self.forgive(*(refusal.id for refusal in self.visit.refusals))
        self.visit.notices = []
        self.visit.paused = False
        self._undo = None
        try:
            self._go(_with_lesson_step(self.visit.model_id, Query(link)))
        except InputError as error:
            self._go(Query())
            self.notify(error.message)
        while not self.scene and self.failure and self._leave_out(self.failure):
            pass

    def load(self, link: str) -> None:
        """As `open`, but the page keeps its mode."""
        kept = [pair for pair in self.query.pairs if pair[0] in (MODE.name, SLIDERS.name)]
        with suppress(InputError):  # which `open` reports
            link = str(Query(link).updated(Query(kept)))
        self.open(link)

    def edit(self, edit: Edit, source: ComponentId = "", typed: str | None = None) -> None:
        """A refusal is shown at `source`, where a box keeps what was `typed`."""
        self.forgive(source)
        before = self.visit.link
        lenient = bool(edit.fields & {VIEW.name, *_RESHAPING})
        try:
            scene = self._edited(edit, lenient)
        except ModelError as error:
            self.refuse(source, error.message, typed)
            return
        self._undo = None if lenient else (self._undo[0] if self._undo else before, source, typed)
        self._go(scene.context.query, scene)
        self.visit.fitting = edit.fit
        # A change of view or mode is no part of a reveal, so it is not held back by the pause.
        if any(name == VIEW.name or name.startswith("page.") for name in edit.fields):
            self.visit.paused = False

    def _edited(self, edit: Edit, lenient: bool) -> Scene:
        query = self.query
        earlier = self.scene if lenient else None
        if earlier and VIEW.name in edit.set:
            query = self._switch(earlier, str(edit.set[VIEW.name])).applied_to(query)
        scene = self._mended(edit.applied_to(query), edit.fields, lenient)
        scenario = scene.context.scenario
        further = _room_made(scenario, edit.fields)
        if earlier and MODEL.name in edit.fields:
            further = _overridden(earlier.context.scenario, scenario)
        return self._read(Edit(further).applied_to(scene.context.query)) if further else scene

    def _mended(self, query: Query, edited: Collection[str], lenient: bool) -> Scene:
        """Another model or view may have no use for some of the link's other fields."""
        while True:
            try:
                return self._read(query)
            except InputError as error:
                if not lenient or error.field in edited or not _can_leave_out(query, error):
                    raise
                query = _without(query, error)
                # Values of a parameter that was edited away are no mistake of the user's.
                if _RESHAPING.isdisjoint(edited) or error.field in (CHANGE.name, PIN.name):
                    self._point_out(error)

    def _switch(self, earlier: Scene, view: str) -> Edit:
        visit, query = self.visit, earlier.context.query
        if view == earlier.view.id:
            return Edit()
        visit.own_fields[earlier.view.id] = {name: query.all(name) for name in _PER_VIEW}
        visit.last_views[group_of(earlier.view)] = earlier.view.id
        self.forgive(*(each.id for each in visit.refusals if "box" not in each.id))
        return Edit(visit.own_fields.get(view, dict.fromkeys(_PER_VIEW, ())))

    def take_back(self, error: InputError) -> bool:
        """For a value that only drawing the view showed to be wrong. False if none is to blame."""
        if not self._undo:
            return self._leave_out(error)
        link, source, typed = self._undo
        self._undo = None
        self._go(Query(link))
        self.refuse(source, error.message, typed)
        return True

    def _leave_out(self, error: ModelError) -> bool:
        query = self.query
        if not isinstance(error, InputError) or not _can_leave_out(query, error):
            return False
        self._point_out(error)
        self._go(_without(query, error))
        field = error.field or ""
        if "." not in field.removeprefix("init.").removeprefix("par."):
            self.refuse({"box": field}, error.message, query.all(field)[0])
        return True

    def _point_out(self, error: ModelError) -> None:
        self.notify(f"The link's {(error.field or '')[:40]} was left out. {error.message}")

    def notify(self, message: str) -> None:
        if message not in self.visit.notices:
            self.visit.notices.append(message)

    def refuse(self, source: ComponentId, message: str, typed: str | None = None) -> None:
        """Beside the box, menu or form concerned; for anything else, above the view."""
        if isinstance(source, dict) and source.keys() & {"box", "option", "frame"}:
            self.visit.refusals.append(Refusal(source, message, typed))
        else:
            self.notify(message)

    def forgive(self, *sources: ComponentId) -> None:
        refusals = self.visit.refusals
        self.forgiven += [each.id for each in refusals if each.id in sources]
        self.visit.refusals = [each for each in refusals if each.id not in sources]

    def unfold_what_matters(self) -> None:
        """After a link is opened: its interventions, and any box with a message."""
        if not self.scene:
            return
        refused = {each.id.get("box") for each in self.visit.refusals}
        groups = control_groups(self.scene.context.model).items()
        titles = [title for title, group in groups if refused & {each.field for each in group}]
        if self.scene.context.scenario.changes:
            titles.append(change.FOLD)
        self.visit.folds = list(dict.fromkeys([*self.visit.folds, *titles]))


def _can_leave_out(query: Query, error: InputError) -> bool:
    """Model text is too precious for that."""
    return error.field is not None and error.field in query and error.field != MODEL.name


def _without(query: Query, error: InputError) -> Query:
    field = error.field or ""
    if error.item in query.all(field):
        return Edit(remove={field: error.item or ""}).applied_to(query)
    return query.without(field)


def _with_lesson_step(model_id: str, query: Query) -> Query:
    """A link that gives only a lesson's step stands for that step's scenario and view."""
    steps = PAPERS[model_id].lesson if model_id in PAPERS else ()
    queries = {str(number): Query(step.query) for number, step in enumerate(steps, start=1)}
    step = queries.get("".join(query.all(LESSON.name)))
    if step and all(name.startswith("page.") for name, _ in query.pairs):
        return step.updated(query)
    return query


def _room_made(scenario: Scenario, edited: Collection[str]) -> dict[str, str]:
    """The first compartment makes room for the others, so that shares sum to 1."""
    first, *others = (f"init.{name}" for name in scenario.model.compartment_names)
    if not scenario.in_shares or first in edited or not any(name in edited for name in others):
        return {}
    room = max(0.0, round(1 - sum(scenario.start[1:]), 14))
    return {first: "" if abs(room - scenario.model.start[0]) < 1e-13 else exact(room)}


def _overridden(earlier: Scenario, scenario: Scenario) -> dict[str, str]:
    """A value that was edited in the model's text replaces whatever its slider was set to."""
    old, new = (Scenario.default(each.model) for each in (earlier, scenario))
    shared = set(quantity_fields(old.model)) & set(quantity_fields(new.model))
    return {name: "" for name in shared if old.get(name) != new.get(name)}
