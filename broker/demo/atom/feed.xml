<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the demo. -->
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:georss="http://www.georss.org/georss" xmlns:dc="http://purl.org/dc/elements/1.1/">
  <id>urn:sample:feed</id>
  <title>Sample feed</title>
  <updated>2024-05-02T00:00:00Z</updated>
  <entry>
    <id>urn:sample:iberian-soil-moisture</id>
    <title>Soil moisture of the Iberian Peninsula (sample data)</title>
    <summary>Sample data: weekly water content of the top soil, for each class of land cover.</summary>
    <published>2021-03-01T00:00:00Z</published>
    <updated>2024-05-02T00:00:00Z</updated>
    <category term="soil"/>
    <category term="land cover"/>
    <link rel="enclosure" type="application/x-netcdf" href="https://example.org/sample/soil-moisture.nc"/>
    <dc:date>2010-01-01/2020-12-31</dc:date>
    <georss:box>36 -9.5 43.8 3.3</georss:box>
  </entry>
</feed>
