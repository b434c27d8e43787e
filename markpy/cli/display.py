"""Whether a window can open. Qt aborts the program when it cannot, so ask before loading it.

Only Linux has these troubles: Windows and macOS always have a display and the libraries.
"""

import ctypes
import os
import sys

from markpy.errors import listing

# Each library, with its package on Debian and Ubuntu, and on Fedora.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
_FOR_X11 = {
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
}


def no_display() -> str | None:
    """Why there is nothing to show a window on, if so."""
    if not _is_linux() or not _uses_x11():
        return None
    display = os.environ.get("DISPLAY")
    if not display:
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)."
    xcb = _load("libxcb.so.1")
    if xcb is None:
        return None  # `missing_libraries` says more
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return f"the display {display} does not answer." if failed else None


def missing_libraries() -> str | None:
    """The system libraries that Qt needs and lacks, with the line that installs them."""
    if not _is_linux():
        return None
    needed = _ALWAYS | (_FOR_X11 if _uses_x11() else {})
    missing = {name: packages for name, packages in needed.items() if _load(name) is None}
    if not missing:
        return None
    debian, fedora = (" ".join(dict.fromkeys(each)) for each in zip(*missing.values(), strict=True))
    return (
        f"The window needs system libraries that are missing: {listing(missing, most=20)}.\n"
        f"On Debian or Ubuntu:  sudo apt-get install {debian}\n"
        f"On Fedora:  sudo dnf install {fedora}"
    )


def _is_linux() -> bool:
    return sys.platform.startswith("linux")


def _uses_x11() -> bool:
    chosen = os.environ.get("QT_QPA_PLATFORM")
    return chosen.startswith("xcb") if chosen else not os.environ.get("WAYLAND_DISPLAY")


def _load(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None
