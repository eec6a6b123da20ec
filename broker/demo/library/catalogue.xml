<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the demo. -->
<records>
  <mods xmlns="http://www.loc.gov/mods/v3">
    <titleInfo><title>Field notes on Andean wetlands (sample data)</title></titleInfo>
    <name type="corporate"><namePart>Sample Botanical Society</namePart></name>
    <typeOfResource>text</typeOfResource>
    <originInfo><dateIssued>1931</dateIssued></originInfo>
    <abstract>Sample data: a scanned notebook with lists of plants.</abstract>
    <subject><topic>wetlands</topic><geographic>Peru</geographic></subject>
    <identifier>notes-1931</identifier>
  </mods>
  <record xmlns="http://www.loc.gov/MARC21/slim">
    <leader>00000nem a2200000 a 4500</leader>
    <controlfield tag="001">chart-1902</controlfield>
    <datafield tag="034" ind1="1" ind2=" ">
      <subfield code="d">E0180000</subfield><subfield code="e">E0190000</subfield>
      <subfield code="f">S0333000</subfield><subfield code="g">S0343000</subfield>
    </datafield>
    <datafield tag="110" ind1="2" ind2=" "><subfield code="a">Sample Hydrographic Office.</subfield></datafield>
    <datafield tag="245" ind1="1" ind2="0"><subfield code="a">Chart of False Bay (sample data) /</subfield></datafield>
    <datafield tag="260" ind1=" " ind2=" "><subfield code="c">1902.</subfield></datafield>
    <datafield tag="520" ind1=" " ind2=" "><subfield code="a">Sample data: soundings in fathoms.</subfield></datafield>
  </record>
</records>
