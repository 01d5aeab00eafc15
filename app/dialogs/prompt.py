"""A small form that asks for what an edit needs. It does not block."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from app.style.widgets import STRETCH, button, column, label, row
from core.base.errors import InputError


class Prompt(QDialog):
    """`act` may raise InputError, whose mend is then shown while the form keeps what was entered."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        explanation: str,
        fields: dict[str, QWidget],
        verb: str,
        act: Callable[[], object],
        warning: str = "",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fields, self._act = fields, act
        form = QFormLayout(horizontalSpacing=12, verticalSpacing=8)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, field in fields.items():
            field.setAccessibleName(name)
            form.addRow(name, field)
        self.warning = label(warning, "bad", wrap=True)
        confirm = button(verb, self.accept, "main")
        buttons = row(STRETCH, button("Cancel", self.reject), confirm)
        words = label(explanation, "muted", wrap=True)
        words.setFixedWidth(400)
        self.setLayout(
            column(label(title, "lead"), words, form, self.warning, buttons, spacing=12, margins=18)
        )
        self.warning.setVisible(bool(warning))
        confirm.setDefault(True)
        next(iter(fields.values())).setFocus(Qt.FocusReason.TabFocusReason)
        self.open()

    def accept(self) -> None:
        try:
            self._act()
        except InputError as error:
            self.warning.setText(f"{error.cause[:1].upper()}{error.cause[1:]}. {error.mend}")
            self.warning.show()
        else:
            super().accept()
