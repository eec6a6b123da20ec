"""The capabilities of a WMS, with a layer for each record."""

from simulation.catalogue import View
from simulation.formats import ABSTRACT
from simulation.messages import Reply, Request
from simulation.server import Server

TITLE = "Sample map service"


class Wms(Server):
    name = kind = "ogc-service"
    path = "/wms"
    own_titles = (TITLE,)

    def requests(self, records: int) -> int:
        return 1

    def answer(self, request: Request, view: View) -> Reply:
        layers = "".join(
            f"<Layer><Name>{record.key}</Name><Title>{record.title}</Title></Layer>"
            for record in self.ordered(view.records)
        )
        return Reply(
            '<WMS_Capabilities xmlns="http://www.opengis.net/wms" version="1.3.0">'
            f"<Service><Name>WMS</Name><Title>{TITLE}</Title><Abstract>{ABSTRACT}</Abstract></Service>"
            f"<Capability><Layer><Title>Sample layers</Title>{layers}</Layer></Capability></WMS_Capabilities>"
        )
