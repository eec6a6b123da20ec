<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the demo. -->
<resource xmlns="http://datacite.org/schema/kernel-4">
  <identifier identifierType="DOI">10.5072/sample-glacier-survey</identifier>
  <creators>
    <creator><creatorName nameType="Organizational">Sample Glacier Observatory</creatorName></creator>
  </creators>
  <titles><title xml:lang="en">Glacier mass balance in Svalbard (sample data)</title></titles>
  <publisher>Sample Data Repository</publisher>
  <publicationYear>2023</publicationYear>
  <resourceType resourceTypeGeneral="Dataset"/>
  <subjects><subject>glaciers</subject><subject>mass balance</subject></subjects>
  <dates><date dateType="Collected">2015/2022</date></dates>
  <descriptions><description descriptionType="Abstract">Sample data: yearly stake readings on three glaciers.</description></descriptions>
  <geoLocations>
    <geoLocation>
      <geoLocationPlace>Svalbard</geoLocationPlace>
      <geoLocationBox>
        <westBoundLongitude>10</westBoundLongitude><eastBoundLongitude>28</eastBoundLongitude>
        <southBoundLatitude>76.5</southBoundLatitude><northBoundLatitude>80.5</northBoundLatitude>
      </geoLocationBox>
    </geoLocation>
  </geoLocations>
  <fundingReferences>
    <fundingReference>
      <funderName>Sample Research Council</funderName>
      <awardNumber>S-42</awardNumber>
      <awardTitle>Sample Arctic Ice Project</awardTitle>
    </fundingReference>
  </fundingReferences>
</resource>
