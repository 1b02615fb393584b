"""Opening a page for the user."""

import os
import sys
import threading
import webbrowser


def open_page(url: str) -> bool:
    """Show `url` in the user's browser, without waiting for it. False where there is none."""
    # With no screen, Python would pick a text browser, which takes over the terminal.
    screen = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    if not screen and sys.platform not in ("win32", "darwin"):
        return False
    try:
        webbrowser.get()
    except webbrowser.Error:
        return False
    threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    return True
