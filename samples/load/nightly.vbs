' Loads the harvests that came in during the day.
Set loader = CreateObject("SQLXMLBulkLoad.SQLXMLBulkLoad.4.0")
loader.ConnectionString = "Provider=SQLOLEDB;Data Source=(local);Database=Seeds;Integrated Security=SSPI"
loader.CheckConstraints = True
loader.ErrorLogFile = "harvests.log"
loader.Execute "harvests.xdr", "harvests.xml"
