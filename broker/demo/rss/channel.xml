<?xml version="1.0" encoding="UTF-8"?>
<!-- Sample data, made up for the demo. -->
<rss version="2.0" xmlns:georss="http://www.georss.org/georss">
  <channel>
    <title>Sample channel</title>
    <link>https://example.org/sample/</link>
    <description>Sample data.</description>
    <item>
      <guid isPermaLink="false">urn:sample:danube-floods</guid>
      <title>Flooded land in the Danube delta (sample data)</title>
      <description>Sample data: how far the water stood over reed and farm land in each spring.</description>
      <link>https://example.org/sample/danube-floods</link>
      <category>floods</category>
      <category>land cover</category>
      <pubDate>Mon, 03 Jun 2019 09:00:00 GMT</pubDate>
      <georss:box>44.3 27.8 45.6 29.8</georss:box>
    </item>
  </channel>
</rss>
