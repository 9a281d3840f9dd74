
' Stand-ins for ADO and the bulk loader, to append to a script under test. They are not SQLXML: they
' check that the calls are the documented ones, and give answers that `verify` can read.
'
' The server's name selects a fault. A schema returns and loads the name of its first sql:field.

Dim standInRows, standInOutput, standInServer

Function CreateObject(name)
  Select Case name
  Case "ADODB.Connection": Set CreateObject = New StandInConnection
  Case "ADODB.Command": Set CreateObject = New StandInCommand
  Case "ADODB.Stream": Set CreateObject = New StandInStream
  Case "WScript.Shell": Set CreateObject = New StandInRegistry
  Case "SQLXMLBulkLoad.SQLXMLBulkLoad.4.0"
    If standInServer = "no-loader" Then Err.Raise 429, "VBScript", "cannot create object"
    Set CreateObject = New StandInLoader
  Case Else: Set CreateObject = WScript.CreateObject(name)
  End Select
End Function

Function Between(text, opening, closing)
  Dim rest
  Between = ""
  If InStr(text, opening) = 0 Then Exit Function
  rest = Mid(text, InStr(text, opening) + Len(opening)) & closing
  Between = Left(rest, InStr(rest, closing) - 1)
End Function

Function ReadFile(path)
  ReadFile = files.OpenTextFile(path, 1).ReadAll
End Function

' The rows that have been loaded, by database.
Function Loaded
  If IsEmpty(standInRows) Then Set standInRows = WScript.CreateObject("Scripting.Dictionary")
  Set Loaded = standInRows
End Function

Function DatabaseOf(text)
  DatabaseOf = LCase(Between(text, "Database=", ";"))
End Function

Class StandInConnection
  Public Opened
  Public IsBroken
  Public Sub Open(text)
    standInServer = Between(text, "Server=", ";")
    If InStr(standInServer, "missing") Then Err.Raise 3706, "ADO", "Provider cannot be found."
    If standInServer = "locked" Then Err.Raise &H80040E4D, "ADO", "Login failed."
    WScript.Echo "open " & text
    Opened = text
  End Sub
  Public Function Execute(sql)
    If InStr(Opened, "SQLXMLOLEDB") Then Err.Raise 5, "ADO", "this provider writes only to a stream"
    Set Execute = New StandInValue
    Execute.Value = standInServer & "/" & DatabaseOf(Opened)
  End Function
End Class

Class StandInValue
  Public Value
  Public Function Fields(position)
    Set Fields = Me
  End Function
End Class

Class StandInStream
  Public Charset
  Public Type
  Public Text
  Private isOpen
  Public Default Property Get Mark
    If isOpen And Me.Type = 1 Then Mark = "binary stream"
  End Property
  Public Sub Open()
    isOpen = True
  End Sub
  Public Sub LoadFromFile(path)
    If Not isOpen Or Charset <> "utf-8" Then Err.Raise 5, "ADO", "not an open UTF-8 stream"
    Text = ReadFile(path)
  End Sub
  Public Sub SaveToFile(path, options)
    Dim file
    Set file = files.CreateTextFile(path, options = 2)
    file.Write standInOutput
    file.Close
  End Sub
End Class

Class StandInCommand
  Public ActiveConnection
  Public CommandStream
  Public Dialect
  Public CommandTimeout
  Private named
  Public Function Properties(name)
    If IsEmpty(named) Then Set named = WScript.CreateObject("Scripting.Dictionary")
    If Not named.Exists(name) Then named.Add name, New StandInValue
    Set Properties = named.Item(name)
  End Function
  Public Sub Execute(records, parameters, options)
    Dim template, root, schema, rows
    If options <> 1024 Or Dialect <> "{5d531cb2-e6ed-11d2-b252-00c04f681b71}" Then Err.Raise 5, "ADO", "not a template"
    If InStr(ActiveConnection.Opened, "Provider=SQLXMLOLEDB.4.0;") <> 1 Then Err.Raise 5, "ADO", "not SQLXML"
    If Properties("Output Stream").Value <> "binary stream" Then Err.Raise 5, "ADO", "no output stream"
    If ActiveConnection.IsBroken Then Err.Raise &H80004005, "ADO", "Connection failure"
    If IsEmpty(CommandTimeout) Then Err.Raise 5, "ADO", "Query timeout expired"
    template = CommandStream.Text
    root = Mid(template, 2, InStr(template, " ") - 2)
    If InStr(template, "FOR XML RAW") Then
      rows = "<Seed>" & Loaded.Item(DatabaseOf(ActiveConnection.Opened)) & "</Seed>"
    ElseIf InStr(template, "<sql:query>") Then
      rows = "<Seed Name=""Name""/>"
    Else
      schema = ReadFile(Properties("Base Path").Value & Between(template, "mapping-schema=""", """"))
      If standInServer = "flaky" And InStr(template, "Kale") Then
        ActiveConnection.IsBroken = True
        Err.Raise &H80040E14, "ADO", "Severe error"
      End If
      rows = "<Seed Name=""" & Between(schema, "sql:field=""", """") & """/>"
    End If
    standInOutput = "<" & root & ">" & rows & "</" & root & ">"
  End Sub
End Class

Class StandInLoader
  Public ConnectionString
  Public ErrorLogFile
  Public KeepNulls
  Public KeepIdentity
  Public Sub Execute(schema, data)
    Dim database, column
    If InStr(ConnectionString, "SQLXMLOLEDB") Then Err.Raise 5, "Loader", "not a plain connection string"
    database = DatabaseOf(ConnectionString)
    column = Between(ReadFile(schema), "sql:field=""", """")
    If column = "Absent" Then Err.Raise &H80004005, "Loader", "Invalid column name 'Absent'."
    WScript.Echo "load " & files.GetFileName(schema) & " into " & database & ", KeepNulls " & CInt(KeepNulls) & ", KeepIdentity " & TypeName(KeepIdentity)
    Loaded.Item(database) = Loaded.Item(database) & "<row " & column & "=""" & Len(ReadFile(data)) & """/>"
  End Sub
End Class

Class StandInRegistry
  Public Function RegRead(key)
    Dim isClass
    isClass = InStr(key, "InprocServer32") > 0
    If standInServer = "missing-sqlxml" Or standInServer = "no-loader" Then Err.Raise 5, "Shell", "no key"
    If standInServer = "missing-bitness" And isClass Then Err.Raise 5, "Shell", "no key"
    RegRead = "registered"
  End Function
End Class
