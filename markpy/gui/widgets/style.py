"""The few things styled by hand. Tints are translucent, so they suit light and dark alike."""

STYLE_SHEET = """
QToolBar { border: none; spacing: 4px; padding: 2px 6px; }
QToolBar QToolButton { padding: 3px 10px; }

Banner { border-radius: 4px; background: rgba(0, 114, 178, 30); }
Banner[tone="caution"] { background: rgba(230, 159, 0, 48); }
Banner[tone="problem"] { background: rgba(213, 60, 30, 44); }
Banner QScrollArea, Banner QScrollArea > QWidget > QWidget { background: transparent; }

Card {
    border: 1px solid rgba(128, 128, 128, 70); border-radius: 6px; background: palette(base);
}
Card:hover { border-color: #0072b2; }
Card:focus { border: 2px solid #2b8cc4; }

QPushButton[primary="true"] {
    background: #0072b2; color: white; font-weight: 600;
    border: 2px solid #0072b2; border-radius: 4px; padding: 4px 16px;
}
QPushButton[primary="true"]:hover { background: #005f96; }
QPushButton[primary="true"]:focus { border-color: palette(text); }
QPushButton[primary="true"]:disabled {
    background: rgba(128, 128, 128, 50); border-color: transparent;
    color: rgba(128, 128, 128, 220);
}
"""
