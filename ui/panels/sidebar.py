"""The sidebar: the controls of the workspace and the method, the run button and the edits."""

from collections.abc import Callable, Mapping
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QScrollArea, QSizePolicy, QWidget

from texweave.core.methods import METHOD_OPTIONS
from texweave.core.options import COMMON, METHOD, QUALITY

from ..model.editor import Editor
from ..workspaces import WORKSPACES
from ..workspaces.tab import Tab
from .controls import OptionForm, sentence
from .edits import EditsPanel
from .variations import VariationStrip
from .widgets import (
    Fold,
    Panel,
    Segments,
    button,
    column,
    label,
    named,
    row,
    set_content,
    show_only,
    stretch,
)

_WIDTH_IN_LINES = 19  # The width follows the font, so that larger text is not cut off.


def _of_each_tab(make: Callable[[Tab], QWidget | None]) -> dict[str, QWidget]:
    return {name: made for name, tab in WORKSPACES.items() if (made := make(tab)) is not None}


class Footer(Panel):
    """The job's button, or the choices about a result under review."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        reviewer = editor.reviewer
        self._run = button("Run", "Start (Enter)", editor.run, role="primary")
        tip = "Make another variation, with the options as they are now (T)"
        self._again = button("Try again", tip, reviewer.try_again, "refresh")
        tip = "Show the results of the three methods side by side"
        self._compare = button("Compare", tip, reviewer.compare, "view-column-outline")
        discard = button("Discard", "Go back to how it was (Esc)", reviewer.discard)
        self._apply = button("Apply", "Keep this one (Enter)", reviewer.apply, role="primary")
        self._review = column(
            VariationStrip(editor), row(self._again, self._compare), row(discard, self._apply)
        )
        set_content(self, named("footer", column(self._run, self._review, margins=(14, 10))))

    def refresh(self) -> None:
        editor, review = self._editor, self._editor.reviewer.review
        title, missing = editor.operation.title, editor.missing_input
        self._run.setVisible(review is None)
        self._run.setText(title)
        self._run.setAccessibleName(title)
        self._run.setEnabled(missing is None)
        self._run.setToolTip(missing or f"{title} (Enter)")
        self._review.setVisible(review is not None)
        if review is not None:
            self._again.setEnabled(review.operation.varies)
            self._compare.setEnabled(review.operation.by_method)
            self._apply.setEnabled(editor.scheduler.job is None)


class Sidebar(Panel):
    """What is used most comes first."""

    def __init__(self, editor: Editor, actions: Mapping[str, QAction]) -> None:
        super().__init__(editor)
        session = editor.session
        self._upper = _of_each_tab(lambda tab: tab.panel(editor))
        self._lower = _of_each_tab(lambda tab: tab.lower_panel(editor))
        self._tabs_own = _of_each_tab(lambda tab: tab.advanced(editor))
        self._methods_own = {method: OptionForm(session, method) for method in METHOD_OPTIONS}
        qualities = {name: (sentence(name), sentence(QUALITY.help)) for name in QUALITY.choices}
        self._quality = Segments(qualities, partial(session.choose, "common", QUALITY.name))
        method = OptionForm(session, "common", METHOD.name)
        self._method = column(label(QUALITY.label, "heading"), self._quality, method)
        rest = OptionForm(
            session, "common", *(o.name for o in COMMON if o not in (METHOD, QUALITY))
        )
        advanced = column(*self._methods_own.values(), *self._tabs_own.values(), rest)
        self._advanced = Fold("Advanced", "The method's own options, and the seed", advanced)
        parts = (*self._upper.values(), self._method, *self._lower.values(), self._advanced, None)
        content = column(*parts, margins=(14, 6))
        content.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        scroll = QScrollArea()
        scroll.setWidget(content)
        scroll.setWidgetResizable(True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setMinimumHeight(4 * self.fontMetrics().height())
        edits = EditsPanel(editor, actions)
        edits.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        # The list comes last, so that its rows stay under the pointer while the footer changes.
        whole = column(scroll, Footer(editor), edits, gap=0)
        stretch(whole, scroll)
        set_content(self, named("sidebar", whole))
        self.setFixedWidth(max(300, _WIDTH_IN_LINES * self.fontMetrics().height()))

    def refresh(self) -> None:
        name, choices = self._session.workspace.name, self._session.choices
        for pages in (self._upper, self._lower, self._tabs_own):
            show_only(pages, name)
        show_only(self._methods_own, choices["common", METHOD.name])
        self._quality.show_value(choices["common", QUALITY.name])
        for part in (self._method, self._advanced):
            part.setVisible(WORKSPACES[name].uses_method(choices))
