"""A server for each harvested protocol."""

from simulation.protocols import bibtex, csw, dcat, oai_pmh, ogc_records, opensearch, stac, thredds, waf, wms
from simulation.server import Server

ALL: tuple[type[Server], ...] = (
    csw.Csw,
    oai_pmh.OaiPmh,
    ogc_records.OgcRecords,
    stac.Stac,
    opensearch.OpenSearch,
    dcat.Dcat,
    waf.WebFolder,
    bibtex.Bibtex,
    thredds.Thredds,
    wms.Wms,
)
BY_NAME = {protocol.name: protocol for protocol in ALL}


def of_seed(seed: int) -> type[Server]:
    return ALL[seed % len(ALL)]
