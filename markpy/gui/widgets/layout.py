"""Box layouts in a line, so that the code has the shape of the screen."""

from collections.abc import Iterator

from PySide6.QtWidgets import QBoxLayout, QFrame, QGridLayout, QLayout, QScrollArea, QWidget

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | int | None
"""A tuple gives a stretch factor, a number is a gap, and None takes up the spare room."""


def column(*parts: Part, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, margin, spacing)


def row(*parts: Part, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, parts, margin, spacing)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area


def laid_out(layout: QLayout) -> Iterator[QWidget]:
    """Its widgets in reading order, with those of the layouts inside it.

    Never use `itemAt` or `takeAt`. Qt deletes an item without telling Python, which then mistakes
    the next object at that address for it, and crashes.
    """
    holder = layout.parentWidget()
    parts = (*(holder.children() if holder else ()), *layout.children())
    found = {layout.indexOf(x): x for x in parts if isinstance(x, QWidget | QLayout)}
    order = sorted(found.keys() - {-1})
    if isinstance(layout, QGridLayout):
        order.sort(key=layout.getItemPosition)  # type: ignore[arg-type]
    for part in map(found.__getitem__, order):
        yield from laid_out(part) if isinstance(part, QLayout) else [part]


def empty(layout: QLayout) -> None:
    """Delete the widgets in a layout."""
    for widget in list(laid_out(layout)):
        layout.removeWidget(widget)
        widget.hide()
        widget.deleteLater()


def _box(
    direction: QBoxLayout.Direction, parts: tuple[Part, ...], margin: int, spacing: int
) -> QBoxLayout:
    box = QBoxLayout(direction)
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, int):
            box.addSpacing(item)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box
