"""Questions and sheets."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from importlib.metadata import version
from typing import NamedTuple

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QAbstractSpinBox,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QMessageBox,
    QWidget,
)

from ..model.editor import Editor
from ..panels.controls import OptionForm
from ..panels.samples import SamplePicker
from ..panels.widgets import column, finish_typing, label, row, set_content

_Role = QMessageBox.ButtonRole


class Answer(NamedTuple):
    """A button of a question, and what it does. One that `drops` loses something."""

    text: str
    act: Callable[[], object]
    drops: bool = False


def ask(
    parent: QWidget, question: str, detail: str, *answers: Answer, title: str = "Unsaved work"
) -> None:
    """Do what the user chooses, unless that is Cancel. Only `question` may hold a name.

    The first answer is the default, unless it drops something.
    """
    box = QMessageBox(parent)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setInformativeText(detail)
    buttons = [
        box.addButton(each.text, _Role.DestructiveRole if each.drops else _Role.AcceptRole)
        for each in answers
    ]
    cancel = box.addButton("Cancel", _Role.RejectRole)
    box.setDefaultButton(cancel if answers[0].drops else buttons[0])
    box.exec()
    box.deleteLater()
    for made, answer in zip(buttons, answers, strict=True):
        if made is box.clickedButton():
            answer.act()


def ask_for_options(
    parent: QWidget,
    editor: Editor,
    group: str,
    title: str,
    about: str,
    accept: str = "",
    samples: Sequence[str] = (),
) -> bool:
    """Show a group's options and pickers for `samples`, and say whether the user goes ahead."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(340)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    buttons.addButton(accept or title, QDialogButtonBox.ButtonRole.AcceptRole)
    buttons.accepted.connect(finish_typing)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    pickers = [SamplePicker(editor, name) for name in samples]
    parts = (label(about, "muted", wrap=True), *pickers, OptionForm(editor.session, group), buttons)
    set_content(dialog, column(*parts, margins=(16,), gap=14))
    if number := dialog.findChild(QAbstractSpinBox):
        number.setFocus()
    accepted = bool(dialog.exec())
    for picker in pickers:
        picker.stop()
    dialog.deleteLater()
    return accepted


def show_shortcuts(parent: QWidget, sections: Mapping[str, Mapping[str, str]]) -> None:
    """Show a sheet with a column for each section's keys and their meanings."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("Shortcuts")
    columns = []
    for title, keys in sections.items():
        rows = "".join(
            f"<tr><td><b>{escape(key)}</b>&nbsp;&nbsp;&nbsp;</td><td>{escape(meaning)}</td></tr>"
            for key, meaning in keys.items()
        )
        table = QLabel(f"<table cellpadding=2>{rows}</table>")
        columns.append(column(label(title, "strong"), table, None))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    set_content(dialog, column(row(*columns, gap=28), buttons, margins=(20,)))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.show()


def show_about(parent: QWidget) -> None:
    text = (
        f"<h3>Texweave {version('texweave')}</h3><p>Removes objects from photos, fills "
        "selections and paints pictures from region maps.</p><p>Free software under the GNU "
        "GPL, version 3 or later. Icons from Material Design Icons.</p>"
    )
    QMessageBox.about(parent, "About Texweave", text)
