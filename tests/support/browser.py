"""Chromium, and axe's verdict on a page."""

import shutil

from axe_playwright_python.sync_playwright import Axe

# Without these, Chromium calls its maker's servers at every start.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


def assert_accessible(page):
    """Fail on any serious or critical violation.

    axe goes in through the debugging protocol, so the page's CSP stays in force. Preloading is
    off because it fetches style sheets again from script, which a strict CSP would report.
    """
    results = Axe().run(page, options={"resultTypes": ["violations"], "preload": False})
    found = [
        f"{violation['id']}: {node['html']}\n{node.get('failureSummary', '')}"
        for violation in results.response["violations"]
        if violation["impact"] in {"serious", "critical"}
        for node in violation["nodes"]
    ]
    assert not found, f"axe found violations on {page.url}:\n" + "\n".join(found)
