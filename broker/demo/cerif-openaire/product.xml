<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the isobroker demo. It describes nothing real. -->
<Product xmlns="https://www.openaire.eu/cerif-profile/1.2/" id="Products/1">
  <Type xmlns="https://www.openaire.eu/cerif-profile/vocab/COAR_Product_Types">http://purl.org/coar/resource_type/c_5ce6</Type>
  <Name xml:lang="en">A model of heat in deep lakes (sample)</Name>
  <VersionInfo xml:lang="en">2.1</VersionInfo>
  <URL>https://example.org/software/lake-heat</URL>
  <Creators>
    <Creator>
      <OrgUnit id="OrgUnits/1">
        <Name xml:lang="en">Example Institute of Limnology</Name>
      </OrgUnit>
    </Creator>
  </Creators>
  <License scheme="https://spdx.org/licenses">https://spdx.org/licenses/MIT</License>
  <Description xml:lang="en">Sample data. Software that predicts the layers of a lake from the weather.</Description>
  <Keyword xml:lang="en">lake</Keyword>
  <Dates>
    <Issued startDate="2023-06-01"/>
  </Dates>
</Product>
