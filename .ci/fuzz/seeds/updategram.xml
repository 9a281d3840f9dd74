<r xmlns:u="urn:schemas-microsoft-com:xml-updategram">
  <u:header><u:param name="No">7</u:param></u:header>
  <u:sync u:nullvalue="none">
    <u:before><Order u:id="a" Depot="NTH" No="$No"><Line Packets="1"/></Order></u:before>
    <u:after u:returnid="x">
      <Order u:id="a" Depot="NTH" No="$No" Total="none"/>
      <Order u:at-identity="x" u:guid="g" Depot="STH" Placed="2004-03-01T10:00:00+01:00"><Line Grams="1.5"/></Order>
    </u:after>
  </u:sync>
</r>
