<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the demo. -->
<WMS_Capabilities xmlns="http://www.opengis.net/wms" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.3.0">
  <Service>
    <Name>WMS</Name>
    <Title>Northern forest maps (sample data)</Title>
    <Abstract>Sample data: a map service with one layer.</Abstract>
    <OnlineResource xlink:href="https://example.org/sample/forest"/>
  </Service>
  <Capability>
    <Request>
      <GetMap>
        <Format>image/png</Format>
        <DCPType><HTTP><Get><OnlineResource xlink:href="https://example.org/sample/forest/wms?"/></Get></HTTP></DCPType>
      </GetMap>
    </Request>
    <Layer>
      <Name>canopy</Name>
      <Title>Canopy height in Lapland (sample data)</Title>
      <Abstract>Sample data: the height of trees on land with forest cover.</Abstract>
      <KeywordList><Keyword>forest</Keyword></KeywordList>
      <CRS>EPSG:4326</CRS>
      <EX_GeographicBoundingBox>
        <westBoundLongitude>17</westBoundLongitude>
        <eastBoundLongitude>30</eastBoundLongitude>
        <southBoundLatitude>65.5</southBoundLatitude>
        <northBoundLatitude>69.5</northBoundLatitude>
      </EX_GeographicBoundingBox>
    </Layer>
  </Capability>
</WMS_Capabilities>
