"""A crawler that knows only HTML links finds everything from the front page."""

from pathlib import Path
from urllib.parse import urldefrag, urljoin

from lxml import etree, html

from support.broker import Broker
from support.linked_data import DEMO, site

FOLDERS = {"iso": "iso/nl-pdok", "cerif": "cerif/openaire-1.2", "oai": "oai/erasmus-dspace"}


def test_crawl(broker: Broker, corpus: Path) -> None:
    with site(broker, {"demo": DEMO} | {name: corpus / path for name, path in FOLDERS.items()}) as served:
        waiting, seen = [f"{served.url}/"], {f"{served.url}/"}
        while waiting:
            reply = served.get(waiting.pop(), "text/html,*/*;q=0.8")
            if reply.headers["Content-Type"].startswith("text/html"):
                links = html.fromstring(reply.text).xpath(
                    "//a[not(contains(@rel, 'nofollow'))]/@href | //link/@href"
                )
                addresses = {urldefrag(urljoin(reply.url, link)).url for link in links}
                new = {it for it in addresses - seen if it.startswith(f"{served.url}/")}
                seen |= new
                waiting += new
        dump = served.dump()
        assert len(served.things(dump, "item")) > 100, "the directory has one page only"
        kinds = ("item", "set", "person", "organization", "project")
        pages = {it.replace("/resource/", "/page/", 1) for kind in kinds for it in served.things(dump, kind)}
        assert pages - seen == set()

        def listed(sitemap: str) -> list[str]:
            return [it.text for it in etree.fromstring(served.get(sitemap).content).iter("{*}loc")]

        mapped = [page for sitemap in listed(f"{served.url}/sitemap.xml") for page in listed(sitemap)]
        assert sorted(mapped) == sorted(pages)
