<%
' Lists the growers for the buyers' page.
Set command = Server.CreateObject("ADODB.Command")
command.ActiveConnection = "Provider=SQLXMLOLEDB.3.0;Data Provider=SQLOLEDB;" & Application("Database")
command.Dialect = "{EC2A4293-E898-11D2-B1B7-00C04F680C56}"
command.Properties("Base Path") = Server.MapPath("../schemas")
command.Properties("Mapping Schema") = "growers.xml"
command.Properties("Output Stream") = Response
command.CommandText = "/Grower"
command.Execute , , 1024
%>
