<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the isobroker demo. It describes nothing real. -->
<mdb:MD_Metadata
    xmlns:mdb="http://standards.iso.org/iso/19115/-3/mdb/2.0"
    xmlns:cit="http://standards.iso.org/iso/19115/-3/cit/2.0"
    xmlns:mri="http://standards.iso.org/iso/19115/-3/mri/1.0"
    xmlns:mcc="http://standards.iso.org/iso/19115/-3/mcc/1.0"
    xmlns:lan="http://standards.iso.org/iso/19115/-3/lan/1.0"
    xmlns:gex="http://standards.iso.org/iso/19115/-3/gex/1.0"
    xmlns:gco="http://standards.iso.org/iso/19115/-3/gco/1.0"
    xmlns:gml="http://www.opengis.net/gml/3.2">
  <mdb:metadataIdentifier>
    <mcc:MD_Identifier>
      <mcc:code><gco:CharacterString>5f0c1a52-7d3e-4b1a-9c55-0a1de0000004</gco:CharacterString></mcc:code>
    </mcc:MD_Identifier>
  </mdb:metadataIdentifier>
  <mdb:defaultLocale>
    <lan:PT_Locale>
      <lan:language><lan:LanguageCode codeList="http://www.loc.gov/standards/iso639-2/" codeListValue="eng"/></lan:language>
      <lan:characterEncoding><lan:MD_CharacterSetCode codeList="http://standards.iso.org/iso/19139/resources/gmxCodelists.xml#MD_CharacterSetCode" codeListValue="utf8"/></lan:characterEncoding>
    </lan:PT_Locale>
  </mdb:defaultLocale>
  <mdb:contact>
    <cit:CI_Responsibility>
      <cit:role><cit:CI_RoleCode codeList="http://standards.iso.org/iso/19139/resources/gmxCodelists.xml#CI_RoleCode" codeListValue="pointOfContact"/></cit:role>
      <cit:party>
        <cit:CI_Organisation>
          <cit:name><gco:CharacterString>Example Ocean Institute</gco:CharacterString></cit:name>
          <cit:contactInfo>
            <cit:CI_Contact>
              <cit:address>
                <cit:CI_Address>
                  <cit:electronicMailAddress><gco:CharacterString>ocean@example.org</gco:CharacterString></cit:electronicMailAddress>
                </cit:CI_Address>
              </cit:address>
            </cit:CI_Contact>
          </cit:contactInfo>
        </cit:CI_Organisation>
      </cit:party>
    </cit:CI_Responsibility>
  </mdb:contact>
  <mdb:dateInfo>
    <cit:CI_Date>
      <cit:date><gco:Date>2023-06-02</gco:Date></cit:date>
      <cit:dateType><cit:CI_DateTypeCode codeList="http://standards.iso.org/iso/19139/resources/gmxCodelists.xml#CI_DateTypeCode" codeListValue="revision"/></cit:dateType>
    </cit:CI_Date>
  </mdb:dateInfo>
  <mdb:identificationInfo>
    <mri:MD_DataIdentification>
      <mri:citation>
        <cit:CI_Citation>
          <cit:title><gco:CharacterString>Baltic sea ice thickness (sample)</gco:CharacterString></cit:title>
          <cit:date>
            <cit:CI_Date>
              <cit:date><gco:Date>2023-05-30</gco:Date></cit:date>
              <cit:dateType><cit:CI_DateTypeCode codeList="http://standards.iso.org/iso/19139/resources/gmxCodelists.xml#CI_DateTypeCode" codeListValue="publication"/></cit:dateType>
            </cit:CI_Date>
          </cit:date>
        </cit:CI_Citation>
      </mri:citation>
      <mri:abstract><gco:CharacterString>Sample data. Weekly charts of the thickness of sea ice in the Gulf of Bothnia.</gco:CharacterString></mri:abstract>
      <mri:pointOfContact>
        <cit:CI_Responsibility>
          <cit:role><cit:CI_RoleCode codeList="http://standards.iso.org/iso/19139/resources/gmxCodelists.xml#CI_RoleCode" codeListValue="author"/></cit:role>
          <cit:party>
            <cit:CI_Organisation>
              <cit:name><gco:CharacterString>Example Ocean Institute</gco:CharacterString></cit:name>
              <cit:contactInfo>
                <cit:CI_Contact>
                  <cit:address>
                    <cit:CI_Address>
                      <cit:electronicMailAddress><gco:CharacterString>ocean@example.org</gco:CharacterString></cit:electronicMailAddress>
                    </cit:CI_Address>
                  </cit:address>
                </cit:CI_Contact>
              </cit:contactInfo>
            </cit:CI_Organisation>
          </cit:party>
        </cit:CI_Responsibility>
      </mri:pointOfContact>
      <mri:topicCategory><mri:MD_TopicCategoryCode>oceans</mri:MD_TopicCategoryCode></mri:topicCategory>
      <mri:extent>
        <gex:EX_Extent>
          <gex:geographicElement>
            <gex:EX_GeographicBoundingBox>
              <gex:westBoundLongitude><gco:Decimal>16.8</gco:Decimal></gex:westBoundLongitude>
              <gex:eastBoundLongitude><gco:Decimal>25.6</gco:Decimal></gex:eastBoundLongitude>
              <gex:southBoundLatitude><gco:Decimal>60.2</gco:Decimal></gex:southBoundLatitude>
              <gex:northBoundLatitude><gco:Decimal>65.9</gco:Decimal></gex:northBoundLatitude>
            </gex:EX_GeographicBoundingBox>
          </gex:geographicElement>
          <gex:temporalElement>
            <gex:EX_TemporalExtent>
              <gex:extent>
                <gml:TimePeriod gml:id="ice-period">
                  <gml:beginPosition>1990</gml:beginPosition>
                  <gml:endPosition>2022</gml:endPosition>
                </gml:TimePeriod>
              </gex:extent>
            </gex:EX_TemporalExtent>
          </gex:temporalElement>
        </gex:EX_Extent>
      </mri:extent>
      <mri:descriptiveKeywords>
        <mri:MD_Keywords>
          <mri:keyword><gco:CharacterString>sea ice</gco:CharacterString></mri:keyword>
          <mri:keyword><gco:CharacterString>winter navigation</gco:CharacterString></mri:keyword>
        </mri:MD_Keywords>
      </mri:descriptiveKeywords>
    </mri:MD_DataIdentification>
  </mdb:identificationInfo>
</mdb:MD_Metadata>
