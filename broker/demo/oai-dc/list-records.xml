<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the isobroker demo. It describes nothing real. -->
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"
    xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"
    xmlns:dc="http://purl.org/dc/elements/1.1/">
  <responseDate>2025-02-01T09:00:00Z</responseDate>
  <request verb="ListRecords" metadataPrefix="oai_dc">https://example.org/oai</request>
  <ListRecords>
    <record>
      <header>
        <identifier>oai:example.org:101</identifier>
        <datestamp>2020-09-14</datestamp>
      </header>
      <metadata>
        <oai_dc:dc>
          <dc:title>Glacier retreat in the western Alps (sample)</dc:title>
          <dc:creator>Example Glaciology Laboratory</dc:creator>
          <dc:subject>glacier</dc:subject>
          <dc:subject>climate</dc:subject>
          <dc:description>Sample data. An article that compares the fronts of forty glaciers over seventy years.</dc:description>
          <dc:date>2020</dc:date>
          <dc:type>info:eu-repo/semantics/article</dc:type>
          <dc:language>en</dc:language>
          <dc:coverage>northlimit=46.6; eastlimit=8.2; southlimit=44.8; westlimit=6.1</dc:coverage>
        </oai_dc:dc>
      </metadata>
    </record>
    <record>
      <header>
        <identifier>oai:example.org:102</identifier>
        <datestamp>2019-03-27</datestamp>
      </header>
      <metadata>
        <oai_dc:dc>
          <dc:title>Soil moisture in the Sahel (sample)</dc:title>
          <dc:creator>Example Soil Survey</dc:creator>
          <dc:subject>soil</dc:subject>
          <dc:subject>drought</dc:subject>
          <dc:description>Sample data. Daily readings of soil moisture at eighteen stations.</dc:description>
          <dc:date>2019-03-01</dc:date>
          <dc:type>Dataset</dc:type>
          <dc:language>en</dc:language>
          <dc:coverage>northlimit=18; eastlimit=15; southlimit=12; westlimit=-16</dc:coverage>
          <dc:coverage>2005/2018</dc:coverage>
        </oai_dc:dc>
      </metadata>
    </record>
  </ListRecords>
</OAI-PMH>
