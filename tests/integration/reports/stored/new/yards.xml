<list xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <sql:query>SELECT Yard FROM Hives WHERE Active = 1 FOR XML RAW</sql:query>
</list>
