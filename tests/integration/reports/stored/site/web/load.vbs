Set loader = CreateObject("SQLXMLBulkLoad.SQLXMLBulkLoad.3.0")
loader.Execute "..\schemas\hives.xdr", "hives.dat"
page = "http://apiary/bees/template/active.xml?yard=north"
