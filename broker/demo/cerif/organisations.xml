<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the isobroker demo. It describes nothing real. -->
<CERIF xmlns="urn:xmlns:org:eurocris:cerif-1.6-2" date="2025-02-01" sourceDatabase="Example CRIS">
  <cfOrgUnit>
    <cfOrgUnitId>limnology</cfOrgUnitId>
    <cfName cfLangCode="en" cfTrans="o">Example Institute of Limnology</cfName>
    <cfOrgUnit_EAddr>
      <cfEAddrId>limnology-mail</cfEAddrId>
      <cfClassId>email</cfClassId>
      <cfClassSchemeId>contact-details</cfClassSchemeId>
    </cfOrgUnit_EAddr>
  </cfOrgUnit>
  <cfEAddr>
    <cfEAddrId>limnology-mail</cfEAddrId>
    <cfURI>mailto:lakes@example.org</cfURI>
  </cfEAddr>
  <cfProj>
    <cfProjId>warm-lakes</cfProjId>
    <cfStartDate>2018-01-01</cfStartDate>
    <cfEndDate>2022-12-31</cfEndDate>
    <cfAcro>WARMLAKES</cfAcro>
    <cfTitle cfLangCode="en" cfTrans="o">Warming of the southern Alpine lakes (sample)</cfTitle>
  </cfProj>
</CERIF>
