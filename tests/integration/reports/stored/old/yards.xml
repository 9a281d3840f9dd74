<list xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <sql:query>SELECT Yard FROM Hives FOR XML RAW</sql:query>
</list>
