(data((/r/e)[1]) instance of xs:short?, (/r/@a)[1] cast as P?, /r[1] instance of element(r, T?))
---
<r a="ab" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><e>7</e><e xsi:nil="true"/></r>
---
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r" type="T"/><xs:complexType name="T"><xs:sequence><xs:element name="e" type="xs:short" nillable="true" maxOccurs="2"/></xs:sequence><xs:attribute name="a"><xs:simpleType><xs:union memberTypes="xs:date P"/></xs:simpleType></xs:attribute></xs:complexType><xs:simpleType name="P"><xs:restriction base="xs:string"><xs:pattern value="[a-z-[c]]{1,3}\d?"/><xs:maxLength value="4"/></xs:restriction></xs:simpleType></xs:schema>
