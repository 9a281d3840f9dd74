declare namespace s="urn:s"; for $a in (/r/@*, 1.5e0) return if ($a instance of attribute(*)) then xs:string(max((1, xs:decimal("2.5")))) else data((/s:r/t)[1]) cast as xs:dateTime?
---
<r a="1"><t>2004-03-01T10:00:00.5+01:00</t><!-- c --></r><r/>
