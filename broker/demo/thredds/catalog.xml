<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the demo. -->
<catalog xmlns="http://www.unidata.ucar.edu/namespaces/thredds/InvCatalog/v1.0" name="Sample catalogue">
  <service name="files" serviceType="HTTPServer" base="https://example.org/sample/files/"/>
  <dataset name="Waves in the Aegean Sea (sample data)" ID="sample-aegean-waves" urlPath="waves.nc">
    <serviceName>files</serviceName>
    <documentation type="summary">Sample data: hourly wave heights from a model.</documentation>
    <keyword>waves</keyword>
    <geospatialCoverage>
      <northsouth><start>35</start><size>6</size></northsouth>
      <eastwest><start>22.5</start><size>5.5</size></eastwest>
    </geospatialCoverage>
    <timeCoverage><start>2005-01-01</start><end>2018-12-31</end></timeCoverage>
  </dataset>
</catalog>
