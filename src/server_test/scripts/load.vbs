' Bulk-loads each file in loads\list.txt under the old schema into the first database, and under the
' new schema into the second. It saves the mapped columns before and after, in "results\loads".
'
' THIS WRITES TO BOTH DATABASES. Give it two fresh copies of one test database:
'
'   cscript load.vbs "Server=TEST;Database=Copy1;Integrated Security=SSPI" "Server=TEST;Database=Copy2;Integrated Security=SSPI"
'
' The data provider is SQLNCLI11. To use another, add it: "Provider=MSOLEDBSQL;Server=..."
Option Explicit

Const LOADER_ID = "SQLXMLBulkLoad.SQLXMLBulkLoad.4.0"
Dim files, folder, oldText, newText, oldConnection, newConnection, list, fields

Start 2, "cscript load.vbs ""CONNECTION STRING OF COPY 1"" ""CONNECTION STRING OF COPY 2"""
If Not files.FileExists(folder & "\loads\list.txt") Then Fail "There is no loads\list.txt here."
oldText = WScript.Arguments(0)
newText = WScript.Arguments(1)
Set oldConnection = OpenSqlXml(oldText)
Set newConnection = OpenSqlXml(newText)
If LCase(DatabaseName(oldText)) = LCase(DatabaseName(newText)) Then
  Fail "Both connection strings lead to " & DatabaseName(oldText) & ". Name two copies of it."
End If
CheckLoader
MakeFolder folder & "\results"
ClearResults folder & "\results\loads"

' Each line holds the load's name, the data, the old schema and the new schema.
Set list = files.OpenTextFile(folder & "\loads\list.txt", 1, False, -1)
Do Until list.AtEndOfStream
  fields = Split(list.ReadLine, vbTab)
  If files.FileExists(folder & "\loads\" & fields(0) & ".tables.xml") Then
    LoadAndRecord fields(0), "old", fields(1), fields(2), oldText, oldConnection
    LoadAndRecord fields(0), "new", fields(1), fields(3), newText, newConnection
  End If
Loop
WScript.Echo "Finished. Restore both databases before you run this again."
WScript.Echo "Copy this folder back, and run xdr2xsd verify with --server-test to see the result."

Sub LoadAndRecord(name, side, data, schema, text, connection)
  Dim template, result
  WScript.Echo "Loading " & data & " under " & schema
  template = folder & "\loads\" & name & ".tables.xml"
  result = folder & "\results\loads\" & name & "." & side
  Record connection, template, result & ".before"
  SaveFailure result, TryLoad(text, folder & "\" & schema, folder & "\" & data, result & ".log")
  Record connection, template, result & ".after"
End Sub

' Returns the error, or "".
Function TryLoad(text, schema, data, errorLog)
  On Error Resume Next
  Load text, schema, data, errorLog
  TryLoad = LastFailure()
End Function

Sub Load(text, schema, data, errorLog)
  Dim loader
  Set loader = CreateObject(LOADER_ID)
  loader.ConnectionString = "Provider=" & ProviderFirst(text)
  loader.ErrorLogFile = errorLog
  ' With Transaction and a remote server, also set loader.TempFilePath to a share that it can read.
  ' SETTINGS
  loader.Execute schema, data
End Sub

Sub CheckLoader()
  Dim loader, cause
  On Error Resume Next
  Set loader = CreateObject(LOADER_ID)
  cause = LastFailure()
  If cause <> "" Then Fail "Cannot create the bulk loader: " & cause & WhyMissing(LOADER_ID)
End Sub

' Asks the server, since two different strings can name one database.
Function DatabaseName(text)
  Dim connection, rows, cause
  On Error Resume Next
  Set connection = CreateObject("ADODB.Connection")
  connection.Open "Provider=" & ProviderFirst(text)
  If Err.Number = 0 Then Set rows = connection.Execute("SELECT ISNULL(@@SERVERNAME, '') + '/' + DB_NAME()")
  If Err.Number = 0 Then DatabaseName = rows.Fields(0).Value
  cause = LastFailure()
  If cause <> "" Then Fail "Cannot ask the server for the name of the database: " & cause
End Function
