"""Debian's Chromium, watched for errors and for requests to other hosts."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Browser, Page, Route

from support import prerequisites

DESKTOP = {"width": 1400, "height": 950}
PHONE = {"width": 375, "height": 740}


@contextmanager
def watched(browser: Browser, *origins: str, **options: Any) -> Iterator[Page]:
    """A tab that fails on a console error, and that can reach only these origins."""
    faults: list[str] = []

    def refuse(route: Route) -> None:
        faults.append(f"a request for {route.request.url}")
        route.abort()

    with browser.new_context(**{"viewport": DESKTOP, **options}) as context:
        context.route(lambda url: not url.startswith(tuple(f"{origin}/" for origin in origins)), refuse)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "console",
            # Chromium logs the status of an error page itself as an error.
            lambda it: (
                faults.append(it.text)
                if it.type in ("error", "warning")
                and not ("status of 4" in it.text and is_page(it.location["url"]))
                else None
            ),
        )
        yield page
    assert faults == []


def is_page(url: str) -> bool:
    return "/assets/" not in url and "/suggest" not in url


def accessibility_faults(page: Page) -> list[str]:
    """Every finding of axe-core, whatever its impact."""
    page.evaluate(
        prerequisites.existing(prerequisites.PROJECT / "node_modules/axe-core/axe.min.js").read_text()
    )
    found = page.evaluate("axe.run({ preload: false, resultTypes: ['violations'] })")["violations"]
    return [f"{it['impact']} {it['id']}: {it['nodes'][0]['html'][:200]}" for it in found]


def drag(page: Page, selector: str, start: tuple[float, float], end: tuple[float, float]) -> None:
    """Between two points of an element, given as shares of its width and height."""
    box = page.locator(selector).bounding_box()
    assert box
    points = [(box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end)]
    page.mouse.move(*points[0])
    page.mouse.down()
    page.mouse.move(*points[1], steps=5)
    page.mouse.up()
