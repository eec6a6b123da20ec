"""The portal in a real browser, on real records. PORTAL_SCREENSHOTS names a folder for pictures."""

import base64
import csv
import functools
import os
import re
from collections.abc import Callable, Iterator
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from playwright.sync_api import Browser, Page, expect, sync_playwright

from support import prerequisites, processes
from support.broker import Broker
from support.browser import DESKTOP, PHONE, accessibility_faults, drag, watched

TOKEN = "sample-token"
SOURCES = [
    "iso/uk-bas",
    "iso/ch-geocat/testdata-deprecated-protocols.xml",
    "iso/nl-pdok",
    "iso/us-nsidc",
    "iso/dab-mixed",
    "iso/de-gdi",
    "cerif/openaire-1.2",
    "bibtex/linkedscience-rebuilt",
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    with sync_playwright() as driver:
        arguments = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        yield driver.chromium.launch(executable_path=prerequisites.program("chromium"), args=arguments)


@pytest.fixture(scope="module")
def portal(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[str]:
    broker = new_broker()
    for folder in SOURCES:
        broker.configure(folder.split("/")[1], corpus / folder, every="1d")
    broker.harvest()
    with broker.serve(ISOBROKER_ADMIN_TOKEN=TOKEN) as url:
        yield url


@pytest.fixture
def page(browser: Browser, portal: str) -> Iterator[Page]:
    with watched(browser, portal) as page:
        page.goto(f"{portal}/")
        yield page


def total(page: Page) -> int:
    return int(re.sub(r"\D", "", page.locator("#total").inner_text()))


def parameter(page: Page, name: str) -> str:
    page.wait_for_url(re.compile(f"[?&]{name}="))
    return parse_qs(urlsplit(page.url).query)[name][0]


def opensearch_total(portal: str, **search: str) -> int:
    return int(requests.get(f"{portal}/opensearch", {"fold": "true", **search}).headers["x-total-count"])


def test_searching_with_suggestions_by_keyboard(page: Page, portal: str) -> None:
    box = page.get_by_role("combobox")
    box.press_sequentially("soi")
    expect(page.get_by_role("option").first).to_have_text(re.compile("^soi", re.IGNORECASE))
    assert accessibility_faults(page) == []
    chosen = page.get_by_role("option").first.inner_text()
    box.press("ArrowDown")
    box.press("Enter")
    assert parameter(page, "q") == chosen
    assert 0 < total(page) == opensearch_total(portal, q=chosen)
    assert "soil" in {mark.lower() for mark in page.locator("mark").all_inner_texts()}


@pytest.mark.parametrize("scripts", [True, False])
def test_each_facet_gives_what_it_counts(browser: Browser, portal: str, scripts: bool) -> None:
    with watched(browser, portal, java_script_enabled=scripts) as page:
        page.goto(f"{portal}/?fold=false")
        page.locator("[name=q]").fill("data")
        page.get_by_role("button", name="Search", exact=True).click()
        parameter(page, "q")
        before = total(page)
        for name in ["source", "type", "topic", "keyword", "organisation", "dataFormat", "year"]:
            value = page.locator(f"[data-facet={name}] a").first
            count = int(value.locator(".count").inner_text())
            value.click()
            parameter(page, name)
            assert total(page) == count, name
            page.locator("[aria-current=true]:has(.count)").click()
            page.wait_for_url(lambda url, name=name: f"{name}=" not in url)
            assert total(page) == before


def test_sorting_and_paging_keep_the_search(page: Page, portal: str) -> None:
    page.goto(f"{portal}/?type=publication&year=2007/2009")
    page.locator("summary", has_text="Order").click()
    page.get_by_role("link", name="Title", exact=True).click()
    parameter(page, "sort")
    page.get_by_role("link", name="Next").click()
    assert parameter(page, "startIndex") == "21"
    expected = requests.get(
        page.url.replace("/?", "/opensearch?") + "&fold=true&count=20&format=geojson"
    ).json()
    assert page.locator(".hits h3").all_inner_texts() == [
        it["properties"]["title"] for it in expected["features"]
    ]


def test_dragging_over_the_histogram_picks_a_period(page: Page, portal: str) -> None:
    page.goto(f"{portal}/?type=dataset")
    bar = page.locator(".histogram svg a").nth(-3)
    count = int(re.findall(r": (\d+) record", bar.text_content())[0])
    bar.click()
    parameter(page, "start")
    assert total(page) == count > 0
    page.goto(f"{portal}/?type=dataset")
    drag(page, ".histogram svg", (0.5, 0.5), (0.9, 0.5))
    start, end = parameter(page, "start"), parameter(page, "end")
    assert int(end) - int(start) > 10
    assert 0 < total(page) == opensearch_total(portal, type="dataset", start=start, end=end)


def test_a_box_is_drawn_across_the_antimeridian(page: Page, portal: str) -> None:
    page.goto(f"{portal}/?bbox=120,40,170,70")
    drag(page, ".map svg", (0.9, 0.6), (0.35, 0.6))
    page.get_by_role("button", name="Draw a box").click()
    with page.expect_navigation():
        drag(page, ".map svg", (0.2, 0.3), (0.8, 0.8))
    west, south, east, north = map(float, parameter(page, "bbox").split(","))
    assert 150 < west < 170
    assert -170 < east < -150
    assert 30 < south < north < 75
    assert 0 < total(page) == opensearch_total(portal, bbox=parameter(page, "bbox"))
    left, _, width, _ = map(float, page.locator(".map svg").get_attribute("viewBox").split())
    assert width < 9000
    assert abs(abs(left + width / 2) - 18000) < 1000


def test_the_map_follows_the_list_and_the_keyboard(page: Page, portal: str) -> None:
    page.goto(f"{portal}/?source=nl-pdok")
    page.locator("#result-2").hover()
    expect(page.locator(".footprint.lit")).to_have_attribute("data-result", "2")
    for key in "++":
        page.locator(".map svg").press(key)
    page.get_by_role("button", name="Search this view").press("Enter")
    west, _, east, _ = map(float, parameter(page, "bbox").split(","))
    assert west < 5 < east < west + 90


def test_opening_a_record_in_the_readers_language(browser: Browser, portal: str) -> None:
    abstracts = {}
    for locale in ("de-CH", "fr-CH"):
        with watched(browser, portal, locale=locale) as page:
            page.goto(f"{portal}/?source=ch-geocat&q=Eisenbahnverkehr")
            title = page.locator(".hits h3").first.inner_text()
            page.locator(".hits h3 a").first.click()
            expect(page.locator("h1")).to_have_text(title)
            expect(page.locator("#abstract span")).to_have_attribute("lang", locale[:2])
            expect(page.locator(".citation")).to_contain_text("http")
            expect(page.locator(".footprint")).to_be_visible()
            abstracts[locale] = page.locator("#abstract").inner_text()
            for link in page.locator("aside .tags a").all():
                assert requests.get(link.get_attribute("href")).ok
    assert abstracts["de-CH"] != abstracts["fr-CH"]


def open_author(page: Page, portal: str) -> None:
    page.goto(f"{portal}/explore?source=linkedscience-rebuilt")
    page.locator("[data-facet=author] a", has_text="Raubal").first.click()
    page.get_by_role("link", name="papers, co-authors and affiliations").click()
    page.wait_for_url(re.compile("/page/person/"))


def test_exploring_narrows_the_other_lists(page: Page, portal: str) -> None:
    page.goto(f"{portal}/explore")
    everything, markers = total(page), page.locator(".marker").count()
    marker = page.locator(".map a").last
    count = int(re.findall(r": (\d+) record", marker.get_attribute("aria-label"))[0])
    marker.dispatch_event("click")
    parameter(page, "based")
    assert total(page) == count < everything
    assert page.locator("[data-facet=source] a").count() == 1
    page.goto(f"{portal}/explore?year=2010&type=publication")
    assert 0 < page.locator(".marker").count() < markers
    page.locator(".choice").first.click()
    parameter(page, "uid")
    assert total(page) == 1
    assert 0 < page.locator("[data-facet=author] a").count() < 15


def test_an_authors_trace(page: Page, portal: str) -> None:
    open_author(page, portal)
    expect(page.get_by_text("Co-authors")).to_be_visible()
    years = page.locator(".dated dt").all_inner_texts()
    assert years == sorted(years)
    assert len(years) > 1
    assert page.locator(".marker").count() > 1
    assert "L" in page.locator(".trace").get_attribute("d")
    assert re.search(r"Münster \d{4}", page.locator(".features").text_content())


def test_a_download(page: Page, portal: str) -> None:
    page.goto(f"{portal}/?q=ontology")
    page.locator("summary", has_text="Download").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.suggested_filename == "records.csv"
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == total(page) > 20
    assert rows[0]["title"] == page.locator(".hits h3").first.inner_text()


def sign_in(page: Page, url: str) -> None:
    page.goto(f"{url}/sources")
    page.get_by_label("Admin token").fill(TOKEN)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("heading", name="Add a source")).to_be_visible()


def check(page: Page, name: str) -> None:
    """At both widths, the one light and the other dark."""
    for size, scheme in ((DESKTOP, "light"), (PHONE, "dark")):
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=scheme)
        assert accessibility_faults(page) == [], name
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], name
        if folder := os.environ.get("PORTAL_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{name}-{size['width']}.png", full_page=True)


def test_adding_a_source(browser: Browser, broker: Broker, corpus: Path, tmp_path: Path) -> None:
    for file in sorted((corpus / "iso/nl-pdok").glob("*.xml"))[:3]:
        (tmp_path / file.name).write_bytes(file.read_bytes())
    (tmp_path / "cut.xml").write_bytes(file.read_bytes()[:900])
    with (
        processes.in_thread(functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)) as folder,
        broker.serve(ISOBROKER_ADMIN_TOKEN=TOKEN) as url,
        watched(browser, url) as page,
    ):
        page.goto(f"{url}/")
        expect(page.get_by_text("There are no records yet")).to_be_visible()
        check(page, "empty")
        sign_in(page, url)
        page.get_by_label("Address").fill(f"{folder}/absent/")
        page.get_by_role("button", name="Add", exact=True).click()
        expect(page.get_by_role("alert")).to_contain_text("404")
        check(page, "add-refused")
        page.get_by_label("Address").fill(f"{folder}/")
        page.get_by_label("Name").fill("pasted")
        page.get_by_role("button", name="Add", exact=True).click()
        expect(page.get_by_role("region", name="Rejected records")).to_contain_text("cut.xml")
        expect(page.get_by_role("link", name="3 records").first).to_be_visible()
        page.get_by_role("button", name="Harvest now").click()
        expect(page.get_by_role("region", name="Last runs").get_by_text("Succeeded")).to_have_count(2)
        check(page, "source-admin")


PAGES = {
    "front": "/",
    "results": "/?q=water&type=dataset&bbox=-12,45,20,62",
    "nothing": "/?q=zzzz&year=2001",
    "mistake": "/?bbox=north",
    "absent": "/absent",
    "explore": "/explore",
    "sources": "/sources",
    "source": "/sources/nl-pdok",
    "connect": "/connect",
    "directory": "/directory/person",
    "sparql": "/sparql",
    "ogcapi": "/ogcapi/collections/all/items",
}
RECORDS = {
    "dataset": "source=nl-pdok&type=dataset",
    "service": "type=service",
    "paper": "q=Raubal",
    "product": "source=openaire-1.2",
}


@pytest.mark.parametrize("name", [*PAGES, *RECORDS, "person", "organisation"])
def test_a_page_is_accessible_and_fits(page: Page, portal: str, name: str) -> None:
    if name in PAGES:
        page.goto(portal + PAGES[name])
    elif name in RECORDS:
        page.goto(f"{portal}/?{RECORDS[name]}")
        page.goto(page.locator(".hits h3 a").first.get_attribute("href"))
    else:
        open_author(page, portal)
        if name == "organisation":
            page.goto(page.locator(".dated a").first.get_attribute("href"))
    check(page, name)


def test_tiles_come_from_where_the_config_says(browser: Browser, broker: Broker) -> None:
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(base64.b64decode("R0lGODlhAQABAIAAAAAAAP///ywAAAAAAQABAAACAUwAOw=="))

    with processes.in_thread(Tiles) as tiles:
        config = f'[portal]\ntiles = "{tiles}/{{z}}/{{x}}/{{y}}.gif"\ntiles_attribution = "Sample tiles"\n'
        (broker.folder / "isobroker.toml").write_text(config)
        with broker.serve() as url, watched(browser, url, tiles) as page:
            page.goto(f"{url}/?bbox=10,55,30,65", wait_until="networkidle")
            expect(page.get_by_text("Sample tiles")).to_be_visible()
            # At level 4, 20 degrees east and 60 north are in column 8 and row 4.
            assert "/4/8/4.gif" in asked
            outline = page.locator(".selection").evaluate("it => it.getBBox().y")
            assert outline == pytest.approx(-8631, abs=2)
            with page.expect_navigation():
                page.get_by_role("button", name="Search this view").click()
            _, south, _, north = map(float, parameter(page, "bbox").split(","))
            assert 50 < south < 55
            assert 65 < north < 70
