<r xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1" xmlns:m="urn:schemas-microsoft-com:xml-msdata">
  <d:diffgram>
    <Data><Order d:id="o1" m:rowOrder="0" d:hasChanges="modified" Depot="NTH" No="1"><Line d:id="l1" d:hasChanges="inserted" Packets="2"/></Order></Data>
    <d:before><Order d:id="o1" Depot="NTH" No="1" Status="open"/><Line d:id="l2" d:parentID="o1" Packets="3"/></d:before>
  </d:diffgram>
</r>
