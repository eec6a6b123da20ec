"""Times the reconciliation of two generated bibliographies that share a third of their papers."""

import argparse
import itertools
import random
import re
import tempfile
from pathlib import Path

import broker

PAPERS_PER_FILE = 5000
CITIES = ["Lisbon, Portugal", "Oslo, Norway", "Kyoto, Japan", "Quito, Ecuador", "Leeds, UK", "Graz, Austria"]


def made_up_words(chance: random.Random, count: int) -> list[str]:
    syllables = [a + b for a in "bdfgklmnprstvz" for b in "aeiou"]
    return ["".join(chance.choices(syllables, k=chance.randint(3, 4))) for _ in range(count)]


def write(work: Path, records: int) -> None:
    """Title words follow Zipf's law. There is one author for every two records."""
    chance = random.Random(7)
    words = made_up_words(chance, 30_000)
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(words) + 1)))
    families, givens = made_up_words(chance, records // 5), made_up_words(chance, 500)
    places = [
        f"University of {name.title()}, {chance.choice(CITIES)}"
        for name in made_up_words(chance, records // 50)
    ]
    people = [
        (chance.choice(families).title(), chance.choice(givens).title(), chance.choice(places))
        for _ in range(records // 2)
    ]
    for start in range(0, records * 3 // 4, PAPERS_PER_FILE):
        files: dict[str, list[str]] = {"a": [], "b": []}
        for number in range(start, min(start + PAPERS_PER_FILE, records * 3 // 4)):
            title = " ".join(chance.choices(words, cum_weights=weights, k=chance.randint(5, 10)))
            authors, year = chance.choices(people, k=chance.randint(1, 4)), chance.randint(1990, 2025)
            for source in ("a", "b", "ab")[number % 3]:
                # The second source has only initials.
                names = " and ".join(f"{it[0]}, {it[1] if source == 'a' else it[1][0]}" for it in authors)
                files[source].append(
                    f"@article{{p{number}, title = {{{title}}}, author = {{{names}}}, year = {year},"
                    f" affiliation = {{{authors[0][2]}}}}}\n"
                )
        for source, entries in files.items():
            (work / source).mkdir(exist_ok=True)
            (work / source / f"{start}.bib").write_text("".join(entries))


def reconciled(output: str) -> str:
    found = re.search(r"Reconciled .* s\.", output)
    if not found:
        raise SystemExit(f"nothing was reconciled: {output}")
    return found[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="isobroker, built with --profile dist")
    parser.add_argument("--records", type=int, default=100_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        write(work, options.records)
        (work / "isobroker.toml").write_text(
            "".join(f'[[source]]\nname = "{it}"\nurl = "{it}"\n' for it in "ab")
        )
        first = broker.run(options.binary.resolve(), work, "harvest")
        print(reconciled(first.output))
        print(f"With the harvest: {first.seconds:.0f} s, {first.peak_megabytes:.0f} MB at peak")
        (work / "a/more.bib").write_text("@article{more, title = {One more}, author = {Sample, A.}}")
        print(reconciled(broker.run(options.binary.resolve(), work, "harvest").output))


if __name__ == "__main__":
    main()
