"""A web folder of ISO files, with subfolders."""

from posixpath import basename, dirname
from random import Random

from simulation.catalogue import View
from simulation.formats import iso
from simulation.messages import Reply, Request, error
from simulation.server import VALIDATORS, Server, with_validators


class WebFolder(Server):
    name = kind = "waf"
    path = "/files/"
    folders = ("", "north", "south", "south/coast")

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self._validators = self.choose("validators", *VALIDATORS)
        self._keeps_empty_folders = self.choose("empty folders", True, False)

    def requests(self, records: int) -> int:
        return len(self.folders) + records

    def answer(self, request: Request, view: View) -> Reply:
        folder, _, name = request.path.removeprefix(self.path).rpartition("/")
        if not name:
            return self._index(view, folder)
        record = view.find(name.removesuffix(".xml"))
        if record is None or record.folder != folder:
            return error(404)
        return with_validators(request, Reply(iso(record, record.key)), self._validators, record.modified)

    def _index(self, view: View, folder: str) -> Reply:
        subfolders = [
            it
            for it in self.folders[1:]
            if self._keeps_empty_folders or any(record.is_in(it) for record in view.records)
        ]
        if folder and folder not in subfolders:
            return error(404)
        files = self.ordered(record for record in view.records if record.folder == folder)
        names = ["../", *(f"{basename(it)}/" for it in subfolders if dirname(it) == folder)]
        names += [f"{record.key}.xml" for record in view.page(files, 0, len(files))]
        links = "".join(f'<a href="{name}">{name}</a>\n' for name in names)
        title = f"Index of {self.path}{folder}"
        return Reply(
            f"<html><head><title>{title}</title></head><body><h1>{title}</h1><pre>{links}</pre></body></html>",
            "text/html",
        )
