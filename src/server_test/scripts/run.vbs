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
