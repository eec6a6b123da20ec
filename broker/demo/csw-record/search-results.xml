<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the isobroker demo. It describes nothing real. -->
<csw:GetRecordsResponse
    xmlns:csw="http://www.opengis.net/cat/csw/2.0.2"
    xmlns:dc="http://purl.org/dc/elements/1.1/"
    xmlns:dct="http://purl.org/dc/terms/"
    xmlns:ows="http://www.opengis.net/ows">
  <csw:SearchStatus/>
  <csw:SearchResults numberOfRecordsMatched="2" numberOfRecordsReturned="2" nextRecord="0">
    <csw:Record>
      <dc:identifier>urn:uuid:5f0c1a52-7d3e-4b1a-9c55-0a1de0000005</dc:identifier>
      <dc:title>Street trees of Lisbon (sample)</dc:title>
      <dc:type>dataset</dc:type>
      <dc:subject>trees</dc:subject>
      <dc:subject>biota</dc:subject>
      <dc:format>GeoPackage</dc:format>
      <dct:modified>2022-11-08</dct:modified>
      <dct:abstract>Sample data. The species, height and position of each tree along the streets.</dct:abstract>
      <dc:publisher>Example City Council</dc:publisher>
      <ows:BoundingBox crs="urn:ogc:def:crs:EPSG::4326">
        <ows:LowerCorner>38.69 -9.23</ows:LowerCorner>
        <ows:UpperCorner>38.80 -9.09</ows:UpperCorner>
      </ows:BoundingBox>
    </csw:Record>
    <csw:Record>
      <dc:identifier>urn:uuid:5f0c1a52-7d3e-4b1a-9c55-0a1de0000006</dc:identifier>
      <dc:title>Danube flood zones (sample)</dc:title>
      <dc:type>dataset</dc:type>
      <dc:subject>flood</dc:subject>
      <dc:subject>inlandWaters</dc:subject>
      <dc:format>GML</dc:format>
      <dct:modified>2021-05-19</dct:modified>
      <dct:abstract>Sample data. Land that the river floods once in thirty and once in a hundred years.</dct:abstract>
      <dc:publisher>Example River Commission</dc:publisher>
      <dct:temporal>1961/2020</dct:temporal>
      <ows:BoundingBox crs="urn:ogc:def:crs:EPSG::4326">
        <ows:LowerCorner>43.6 8.1</ows:LowerCorner>
        <ows:UpperCorner>49.1 29.7</ows:UpperCorner>
      </ows:BoundingBox>
    </csw:Record>
  </csw:SearchResults>
</csw:GetRecordsResponse>
