<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the isobroker demo. It describes nothing real. -->
<CERIF xmlns="urn:xmlns:org:eurocris:cerif-1.6-2" date="2025-02-01" sourceDatabase="Example CRIS">
  <cfResProd>
    <cfResProdId>lake-temperature</cfResProdId>
    <cfURI>https://example.org/data/lake-temperature</cfURI>
    <cfName cfLangCode="en" cfTrans="o">Water temperature of Lake Garda (sample)</cfName>
    <cfName cfLangCode="it" cfTrans="h">Temperatura dell'acqua del lago di Garda (esempio)</cfName>
    <cfDescr cfLangCode="en" cfTrans="o">Sample data. Hourly temperatures at six depths, from three buoys.</cfDescr>
    <cfKeyw cfLangCode="en" cfTrans="o">lake; temperature</cfKeyw>
    <cfKeyw cfLangCode="it" cfTrans="h">lago; temperatura</cfKeyw>
    <cfVersInfo cfLangCode="en" cfTrans="o">CSV</cfVersInfo>
    <cfResProd_Class>
      <cfClassId>inlandWaters</cfClassId>
      <cfClassSchemeId>MD_TopicCategoryCode</cfClassSchemeId>
    </cfResProd_Class>
    <cfOrgUnit_ResProd>
      <cfOrgUnitId>limnology</cfOrgUnitId>
      <cfClassId>author institution</cfClassId>
      <cfClassSchemeId>organisation-roles</cfClassSchemeId>
      <cfStartDate>2022-01-15T00:00:00</cfStartDate>
    </cfOrgUnit_ResProd>
    <cfOrgUnit_ResProd>
      <cfOrgUnitId>limnology</cfOrgUnitId>
      <cfClassId>publisher institution</cfClassId>
      <cfClassSchemeId>organisation-roles</cfClassSchemeId>
      <cfStartDate>2024-09-02T00:00:00</cfStartDate>
    </cfOrgUnit_ResProd>
    <cfProj_ResProd>
      <cfProjId>warm-lakes</cfProjId>
      <cfClassId>originator</cfClassId>
      <cfClassSchemeId>project-roles</cfClassSchemeId>
    </cfProj_ResProd>
    <cfResPubl_ResProd>
      <cfResPublId>warming-paper</cfResPublId>
      <cfClassId>relation</cfClassId>
      <cfClassSchemeId>output-relations</cfClassSchemeId>
    </cfResPubl_ResProd>
    <cfResProd_GeoBBox>
      <cfGeoBBoxId>garda</cfGeoBBoxId>
      <cfClassId>extent</cfClassId>
      <cfClassSchemeId>places</cfClassSchemeId>
    </cfResProd_GeoBBox>
    <cfResProd_Meas>
      <cfMeasId>first-reading</cfMeasId>
      <cfClassId>reading</cfClassId>
      <cfClassSchemeId>measurements</cfClassSchemeId>
    </cfResProd_Meas>
    <cfResProd_Meas>
      <cfMeasId>last-reading</cfMeasId>
      <cfClassId>reading</cfClassId>
      <cfClassSchemeId>measurements</cfClassSchemeId>
    </cfResProd_Meas>
  </cfResProd>
  <cfGeoBBox>
    <cfGeoBBoxId>garda</cfGeoBBoxId>
    <cfWBLong>10.5</cfWBLong>
    <cfEBLong>10.9</cfEBLong>
    <cfSBLat>45.4</cfSBLat>
    <cfNBLat>45.9</cfNBLat>
  </cfGeoBBox>
  <cfMeas>
    <cfMeasId>first-reading</cfMeasId>
    <cfDateTime>2018-04-01T00:00:00Z</cfDateTime>
    <cfDescr cfLangCode="en" cfTrans="o">Read by thermistor chains that were calibrated each spring.</cfDescr>
  </cfMeas>
  <cfMeas>
    <cfMeasId>last-reading</cfMeasId>
    <cfDateTime>2021-12-31T23:00:00Z</cfDateTime>
  </cfMeas>
  <cfResPubl>
    <cfResPublId>warming-paper</cfResPublId>
    <cfResPublDate>2023-03-20</cfResPublDate>
    <cfTitle cfLangCode="en" cfTrans="o">Four summers of a warming lake (sample)</cfTitle>
    <cfAbstr cfLangCode="en" cfTrans="o">Sample data. A report on how long the lake stays layered.</cfAbstr>
    <cfOrgUnit_ResPubl>
      <cfOrgUnitId>limnology</cfOrgUnitId>
      <cfClassId>author</cfClassId>
      <cfClassSchemeId>CI_RoleCode</cfClassSchemeId>
    </cfOrgUnit_ResPubl>
  </cfResPubl>
</CERIF>
