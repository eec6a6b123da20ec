"""A THREDDS catalogue that refers to others."""

from posixpath import basename, dirname

from simulation.catalogue import View
from simulation.messages import Reply, Request, error
from simulation.server import Server


class Thredds(Server):
    name = kind = "thredds"
    path = "/thredds/catalog.xml"
    folders = ("", "north", "south", "south/coast")

    def requests(self, records: int) -> int:
        return len(self.folders)

    def answer(self, request: Request, view: View) -> Reply:
        folder, _, name = request.path.removeprefix("/thredds/").rpartition("/")
        if name != "catalog.xml" or folder not in self.folders:
            return error(404)
        datasets = "".join(
            f'<dataset name="{record.title}" ID="{record.key}" urlPath="{record.key}.nc" serviceName="file"/>'
            for record in self.ordered(view.records)
            if record.folder == folder
        )
        references = "".join(
            f'<catalogRef xlink:href="{basename(it)}/catalog.xml" xlink:title="{basename(it)}"/>'
            for it in self.folders[1:]
            if dirname(it) == folder
        )
        return Reply(
            '<catalog xmlns="http://www.unidata.ucar.edu/namespaces/thredds/InvCatalog/v1.0" '
            'xmlns:xlink="http://www.w3.org/1999/xlink" name="Sample catalogue">'
            '<service name="file" serviceType="HTTPServer" base="/thredds/fileServer/"/>'
            f"{'' if view.is_blank else datasets + references}</catalog>"
        )
