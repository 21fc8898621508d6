"""What each thing that the user does means. An event is a component's id and its new value."""

import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from dash import get_relative_path, stringify_id
from markupsafe import Markup

from components.forms import change
from components.forms.edit import Edit
from components.forms.form import FORMS
from components.forms.start import with_start
from components.forms.widgets import Action
from components.page.controls import find_control
from components.page.navigation import Navigator
from components.page.screen import Screen
from components.views.base import Context
from components.views.registry import GROUPS, offered
from models.base.query import Query, page_link
from models.catalogue import custom, find_model, load_scenario
from models.errors import ModelError
from models.model import Model
from models.papers import PAPERS
from models.requests.observe import FREE
from models.requests.page import MODE, PRESET
from models.requests.scenario import MODEL, VIEW
from models.requests.sweep import VALUES

Json = dict[str, Any]


@dataclass
class Interpreter:
    """`touched` collects the controls that were used, each with whether it was by its slider."""

    navigator: Navigator
    screen: Screen
    touched: dict[str, bool]

    def handle(self, event: Json) -> None:
        navigator, source, value = self.navigator, event["id"], event["value"]
        match source:
            case "address":
                navigator.open(value)
                navigator.unfold_what_matters()
            case {"prose": _}:
                self._edit(Edit(load=value["link"]))
            case "edit":
                self._edit(Edit(**value))
            case "pause":
                navigator.visit.paused = value
            case {"slider": field}:
                self._slide(field, value)
            case {"box": field}:
                self._type(field, value.strip())
            case {"option": _}:
                self._choose(source, value)
            case {"choice": what}:
                self._go_to(what, value)
            case {"form": name}:
                self._submit(name, value)
            case {"graph": _}:
                self._click_chart(value)
            case {"button": action, "argument": argument}:
                self._press(action, argument)

    @property
    def _context(self) -> Context:
        """While a link cannot be read, the model's own values stand in for it."""
        scene = self.navigator.scene
        return scene.context if scene else Context(load_scenario(self._model_id), Query())

    @property
    def _model(self) -> Model:
        """A move is about to replace the link, so the rest of that need not be read."""
        try:
            return find_model(self._model_id, self.navigator.query)
        except ModelError:
            return self._context.model

    @property
    def _model_id(self) -> str:
        return self.navigator.visit.model_id

    def _edit(self, edit: Edit) -> None:
        navigator = self.navigator
        if edit.model not in ("", self._model_id):
            address = get_relative_path(f"/{edit.model}")
            self.screen.extras["go"] = page_link(address, Query(edit.load or ""))
        elif edit.load is not None:
            navigator.load(edit.load)
            navigator.unfold_what_matters()
        else:
            self.touched |= dict.fromkeys(edit.fields, False)
            navigator.forgive(*({"box": field} for field in edit.fields))
            navigator.edit(edit)
        for notice in edit.notices:
            navigator.notify(notice)

    def _slide(self, field: str, position: float) -> None:
        if control := find_control(self._model, field):
            self.touched[field] = True
            self.navigator.edit(Edit({field: control.text_at(position)}), {"box": field})

    def _type(self, field: str, text: str) -> None:
        if control := find_control(self._model, field):
            self.touched[field] = False
            # An emptied box is a mistake to point out, unless the field may be left to the solver.
            blank = "" if control.default is None else " "
            self.navigator.edit(Edit({field: text or blank}), {"box": field}, text)

    def _choose(self, source: dict[str, str], value: str | list[str]) -> None:
        navigator, field = self.navigator, source["option"]
        if value == [] and field != FREE.name:
            navigator.forgive(source)
            navigator.refuse(source, "Tick at least one.")
            return
        text = ",".join(value) if isinstance(value, list) else value.strip()
        changes: dict[str, str | list[str]] = {field: text}
        if entry := source["entry"]:
            entries = navigator.query.all(field)
            others = [each for each in entries if not each.lower().startswith(entry.lower())]
            changes = {field: [*others, text and entry + text]}
        options = navigator.scene.options if navigator.scene else []
        if source["clears"] == VALUES.name:
            # A range begun from the values on show keeps its other end and its count.
            changes = {o.field: o.value for o in options if o.clears == VALUES.name} | changes
        self._name_the_view(any(option.field == field for option in options))
        navigator.edit(Edit(changes, clear=source["clears"].split()), source)

    def _name_the_view(self, wanted: bool) -> None:
        """With the view named, the API takes the whole link, options and all."""
        navigator = self.navigator
        if wanted and navigator.scene and not VIEW.given(navigator.query):
            paused = navigator.visit.paused
            navigator.edit(Edit({VIEW.name: navigator.scene.view.id}))
            navigator.visit.paused = paused

    def _go_to(self, what: str, value: str) -> None:
        if what == "preset":
            presets = {preset.id: preset.query for preset in PAPERS[self._model_id].presets}
            self._edit(Edit(load=f"{presets[value]}&{PRESET.name}={value}" if value else ""))
            return
        if what == "group":
            views = [view.id for view in offered(GROUPS[value], self._context.scenario)]
            last = self.navigator.visit.last_views.get(value)
            value = last if last in views else views[0]
        self.navigator.edit(Edit({VIEW.name: value}))

    def _submit(self, name: str, entries: dict[str, str]) -> None:
        form, navigator = FORMS[name], self.navigator
        try:
            edit = form.handle(self._context, entries)
        except ModelError as error:
            navigator.forgive(form.frame_id)
            navigator.refuse(form.frame_id, error.message)
            return
        if MODEL.name in edit.fields:  # the editor stays open, also where a link named no view
            edit = replace(edit, set={**edit.set, VIEW.name: "model"})
        navigator.edit(edit, form.frame_id)

    def _click_chart(self, click: Json) -> None:
        """See `Chart.click` and `Series.sets`."""
        meaning = click.get("meaning") or {}
        if click.get("line"):
            self._edit(Edit(click["line"]))
            return
        place = [click.get("x"), click.get("y")]
        if "scale" in meaning:
            place[0] = np.interp(click["x"], *meaning["scale"])
        factor = meaning.get("factor", 1)
        values = [float(f"{value / factor:.4g}") for value in place if value is not None]
        if "set" in meaning:
            self._edit(Edit(dict(zip(meaning["set"], map(repr, values), strict=False))))
        elif "start" in meaning and len(values) == 2:
            start = dict(zip(meaning["start"], (max(0.0, v) for v in values), strict=True))
            self._edit(with_start(self._context, start))

    def _press(self, action: Action, argument: str) -> None:
        visit = self.navigator.visit
        match action:
            case "edit":
                self._edit(Edit(**json.loads(argument)))
            case "fold" if argument.startswith("+"):
                visit.folds = [*{*visit.folds, argument[1:]}]
                self.screen.extras["focus"] = stringify_id(change.FIRST_ENTRY)
            case "fold":
                visit.folds = sorted({*visit.folds} ^ {argument})
            case "table":
                visit.tables = sorted({*visit.tables} ^ {argument})
            case "dismiss":
                visit.notices = [
                    text for at, text in enumerate(visit.notices) if str(at) != argument
                ]
            case "job":
                visit.cancelled = argument == "cancel"
                visit.fitting = False
            case "download" | "csv":
                self.screen.send("wanted-file", data={action: argument, "visit": visit})
            case "share":
                self._share(argument)

    def _share(self, what: str) -> None:
        address, query = self.navigator.browser.address, self.navigator.query
        if what == "link":
            self.screen.extras["copy"] = page_link(address, query)
        elif what == "embed":
            frame = Markup('<iframe src="{}" title="{}" width="100%" height="720"></iframe>')
            link = page_link(address, Edit({MODE.name: "embed"}).applied_to(query))
            title = PAPERS[self._model_id].title if self._model_id in PAPERS else "A model"
            self.screen.extras["copy"] = str(frame.format(link, f"{title} | Addiction Dynamics"))
        elif what == "editor":
            fields = Query([*custom.editable(self._context.scenario), (VIEW.name, "model")])
            self._edit(Edit(load=str(fields), model=custom.ID))
