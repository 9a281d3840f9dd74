' Runs each template in the folder "checks" through SQLXML, and saves what it returns in "results".
' It only reads from the database. Delete a template to leave it out.
'
'   cscript run.vbs "Server=TEST;Database=Shop;Integrated Security=SSPI"
'
' The data provider is SQLNCLI11. To use another, add it: "Provider=MSOLEDBSQL;Server=..."
Option Explicit

Dim files, folder, connection, checks, check, total, done, failed, failure

Start 1, "cscript run.vbs ""Server=NAME;Database=NAME;Integrated Security=SSPI"""
If Not files.FolderExists(folder & "\checks") Then Fail "There is no checks folder beside run.vbs."
Set connection = OpenSqlXml(WScript.Arguments(0))
ClearResults folder & "\results"

Set checks = files.GetFolder(folder & "\checks").Files
total = checks.Count
done = 0
failed = 0
For Each check In checks
  done = done + 1
  If LCase(files.GetExtensionName(check.Name)) = "xml" Then
    WScript.Echo done & "/" & total & " " & check.Name
    failure = Record(connection, check.Path, folder & "\results\" & files.GetBaseName(check.Name))
    If failure <> "" Then
      failed = failed + 1
      ' A severe error ends the session, which would fail every later template too.
      Set connection = OpenSqlXml(WScript.Arguments(0))
    End If
  End If
Next
WScript.Echo "Finished. Templates that raised an error: " & failed & "."
WScript.Echo "Copy this folder back, and run xdr2xsd verify with --server-test to see the result."

Sub Start(argumentCount, usage)
  If InStr(LCase(WScript.FullName), "wscript.exe") > 0 Then Fail "Run this script with cscript: " & usage
  If WScript.Arguments.Count <> argumentCount Then Fail "Usage: " & usage
  Set files = CreateObject("Scripting.FileSystemObject")
  folder = files.GetParentFolderName(WScript.ScriptFullName)
End Sub

Sub Fail(message)
  WScript.Echo message
  WScript.Quit 2
End Sub

Function OpenSqlXml(text)
  Dim opened, isMissing, cause
  On Error Resume Next
  Set opened = CreateObject("ADODB.Connection")
  opened.Open "Provider=SQLXMLOLEDB.4.0;Data Provider=" & ProviderFirst(text)
  ' "Provider cannot be found", and "Class not registered".
  isMissing = (Err.Number = 3706 Or Err.Number = &H80040154)
  cause = LastFailure()
  If isMissing Then Fail "Cannot connect: " & cause & WhyMissing("SQLXMLOLEDB.4.0")
  If cause <> "" Then Fail "Cannot connect: " & cause & vbCrLf & _
    "Check the server, the database, the login and the Provider in the connection string. " & _
    "For a Windows login, write Integrated Security=SSPI, not True."
  Set OpenSqlXml = opened
End Function

' The name of the data provider, followed by the other settings of a connection string.
Function ProviderFirst(text)
  Dim provider, others, setting, key, value
  provider = "SQLNCLI11"
  For Each setting In Split(text, ";")
    key = LCase(Trim(Left(setting, InStr(setting & "=", "=") - 1)))
    value = Trim(Mid(setting, InStr(setting & "=", "=") + 1))
    If key <> "provider" And key <> "data provider" Then
      others = others & ";" & setting
    ElseIf InStr(LCase(value), "sqlxmloledb") = 0 Then
      provider = value
    End If
  Next
  ProviderFirst = provider & others
End Function

' A name is registered for both 32-bit and 64-bit programs, but its class for only one kind.
Function WhyMissing(name)
  Dim shell, classId, library
  On Error Resume Next
  Set shell = CreateObject("WScript.Shell")
  classId = shell.RegRead("HKCR\" & name & "\CLSID\")
  library = shell.RegRead("HKCR\CLSID\" & classId & "\InprocServer32\")
  If classId = "" Then
    WhyMissing = vbCrLf & "SQLXML 4.0 is not installed on this computer."
  ElseIf library = "" Then
    WhyMissing = vbCrLf & "SQLXML 4.0 is installed for the other cscript. For 32-bit SQLXML run " & _
      "%windir%\SysWOW64\cscript.exe, and for 64-bit SQLXML run %windir%\System32\cscript.exe."
  Else
    WhyMissing = vbCrLf & "SQLXML 4.0 is installed. Check that the data provider is too, " & _
      "or name another: Provider=MSOLEDBSQL;Server=..."
  End If
End Function

Sub MakeFolder(path)
  On Error Resume Next
  If Not files.FolderExists(path) Then files.CreateFolder path
  If Err.Number <> 0 Then Fail "Cannot create " & path & ": " & Err.Description
End Sub

' Deletes the results of an earlier run, such as 0007.old.xml, so that two runs are never mixed.
Sub ClearResults(path)
  Dim file, parts
  MakeFolder path
  For Each file In files.GetFolder(path).Files
    parts = Split(file.Name, ".")
    If UBound(parts) >= 2 And IsNumeric(parts(0)) Then Delete file.Path
  Next
End Sub

Sub Delete(path)
  On Error Resume Next
  files.DeleteFile path, True
  If Err.Number <> 0 Then Fail "Cannot delete " & path & ": " & Err.Description
End Sub

' Saves what a template returns as RESULT.xml, or its error as RESULT.txt. Returns the error, or "".
Function Record(connection, template, result)
  Dim cause
  cause = TryTemplate(connection, template, result & ".xml")
  SaveFailure result, cause
  Record = cause
End Function

Function TryTemplate(connection, template, result)
  On Error Resume Next
  RunTemplate connection, template, result
  TryTemplate = LastFailure()
End Function

Sub RunTemplate(connection, template, result)
  Dim input, output, command
  Set input = CreateObject("ADODB.Stream")
  input.Open
  input.Charset = "utf-8"
  input.LoadFromFile template
  Set output = CreateObject("ADODB.Stream")
  output.Type = 1 ' Binary, so that the bytes are saved as they arrive.
  output.Open
  Set command = CreateObject("ADODB.Command")
  Set command.ActiveConnection = connection
  Set command.CommandStream = input
  command.Dialect = "{5d531cb2-e6ed-11d2-b252-00c04f681b71}"
  command.CommandTimeout = 0
  command.Properties("Base Path").Value = folder & "\"
  command.Properties("Output Stream").Value = output
  command.Properties("Output Encoding").Value = "UTF-8"
  command.Execute , , 1024
  output.SaveToFile result, 2
End Sub

Function LastFailure()
  LastFailure = ""
  If Err.Number <> 0 Then LastFailure = Err.Description & " (0x" & Hex(Err.Number) & ")"
  Err.Clear
End Function

Sub SaveFailure(result, cause)
  Dim file
  If cause = "" Then Exit Sub
  WScript.Echo "  failed: " & cause
  On Error Resume Next
  Set file = files.CreateTextFile(result & ".txt", True, True)
  If Err.Number = 0 Then file.Write cause
  If Err.Number = 0 Then file.Close
  If Err.Number <> 0 Then Fail "Cannot write " & result & ".txt: " & Err.Description
End Sub
