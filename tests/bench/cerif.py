"""Times `convert --to iso19139` on generated CERIF files, flat and nested, of several sizes."""

import argparse
import itertools
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import broker

# Few, so that each has very many links.
ORGANISATIONS = 5
PROJECTS = 3
ROOT = '<CERIF xmlns="urn:xmlns:org:eurocris:cerif-1.6-2" date="2025-01-01" sourceDatabase="Example CRIS">\n'


def element(name: str, *content: object) -> str:
    return f"<{name}>{''.join(map(str, content))}</{name}>"


def text(name: str, value: str) -> str:
    return f'<{name} cfLangCode="en" cfTrans="o">{value}</{name}>'


def classed(term: str, scheme: str) -> str:
    return element("cfClassId", term) + element("cfClassSchemeId", scheme)


def shared_entities() -> Iterator[str]:
    for number in range(ORGANISATIONS):
        name = text("cfName", f"Example Survey {number}")
        yield element("cfOrgUnit", element("cfOrgUnitId", f"org{number}"), name)
    for number in range(PROJECTS):
        title = text("cfTitle", f"Sample project {number}")
        yield element("cfProj", element("cfProjId", f"project{number}"), title)


def product(number: int, is_flat: bool) -> str:
    own_id, box_id = element("cfResProdId", f"product{number}"), element("cfGeoBBoxId", f"box{number}")
    texts = {
        "Name": f"Sample product {number}",
        "Descr": f"Made-up readings of station {number}. " * 8,
        "Keyw": "lake; temperature; sample",
    }
    # A link's table, what comes before the product's id in the flat form, and what comes after.
    links = [
        (
            "cfOrgUnit_ResProd",
            element("cfOrgUnitId", f"org{number % ORGANISATIONS}"),
            classed("publisher", "CI_RoleCode"),
        ),
        (
            "cfProj_ResProd",
            element("cfProjId", f"project{number % PROJECTS}"),
            classed("originator", "roles"),
        ),
        ("cfResProd_Class", "", classed("inlandWaters", "MD_TopicCategoryCode")),
        ("cfResProd_GeoBBox", "", box_id + classed("extent", "places")),
    ]
    edges = {"cfWBLong": number % 170, "cfEBLong": number % 170 + 1, "cfSBLat": 45, "cfNBLat": 46}
    box = element("cfGeoBBox", box_id, *itertools.starmap(element, edges.items()))
    if is_flat:
        rows = [
            element(f"cfResProd{name}", own_id, text(f"cf{name}", value)) for name, value in texts.items()
        ]
        rows += [element(table, before, own_id, after) for table, before, after in links]
        return "".join([element("cfResProd", own_id), *rows, box])
    fields = [text(f"cf{name}", value) for name, value in texts.items()]
    return element("cfResProd", own_id, *fields, *itertools.starmap(element, links)) + box


def write(path: Path, megabytes: float, is_flat: bool) -> int:
    """Returns how many products fill that size."""
    products = 0
    with path.open("w") as file:
        size = file.write(ROOT + "\n".join(shared_entities()))
        while size < megabytes * 2**20:
            size += file.write("\n" + product(products, is_flat))
            products += 1
        file.write("\n</CERIF>\n")
    return products


def measure(binary: Path, work: Path, megabytes: float, form: str) -> None:
    products = write(work / "cris.xml", megabytes, form == "flat")
    cost = broker.run(binary, work, "convert", "cris.xml", "--to", "iso19139", "--out", "iso")
    with (work / "iso/cris.xml").open() as written:
        linked = sum("Sample project" in line for line in written)
    shutil.rmtree(work / "iso")
    if linked != products:
        raise SystemExit(f"{linked} of {products} products came out with their project")
    print(
        f"{form}, {megabytes:g} MB, {products} products: {cost.seconds:.1f} s, "
        f"{cost.seconds / megabytes:.3f} s/MB, {cost.peak_megabytes:.0f} MB at peak"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="isobroker, built with --profile dist")
    parser.add_argument("--megabytes", type=float, nargs="+", default=[10, 100])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="isobroker-bench-") as work:
        for form, megabytes in itertools.product(("flat", "nested"), options.megabytes):
            measure(options.binary.resolve(), Path(work), megabytes, form)


if __name__ == "__main__":
    main()
