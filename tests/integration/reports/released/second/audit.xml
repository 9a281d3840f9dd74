<?xml version="1.0" encoding="UTF-8"?>
<!--
1 schema: 1 clean.
1 schema is used by no audited file.
1 other file: 1 needs review.
Results come from a model built on Microsoft's documentation, not from SQLXML itself.
Passed: 1 warning.
That means only that no finding is an error: follow the plan.
-->
<testsuites name="xdr2xsd audit" tests="2" failures="0" errors="0">
  <testsuite name="plan" tests="0" failures="0" errors="0">
    <system-out>
Not ready to upgrade: 1 file will fail on SQLXML 4.0 or a current SQL Server. Start with step 1.
The XDR schema can be converted now.
Annotated XDR is deprecated but still runs in SQLXML 4.0, so you can upgrade first and convert later.

Fails on SQLXML 4.0 or a current SQL Server, whether or not you convert
  1. Ask for SQLXML 4.0 and MSXML 6.0 in code  warning[versioned-progid]
     www/load.vbs:1: SQLXMLBulkLoad.SQLXMLBulkLoad.3.0 works only where that old version is installed
       help: use SQLXMLBulkLoad.SQLXMLBulkLoad.4.0

Tables and columns were not checked. To check them, add --catalog with a script of the database.
</system-out>
  </testsuite>
  <testsuite name="www/load.vbs" tests="1" failures="0" errors="0">
    <testcase classname="www/load.vbs" name="load.vbs" file="www/load.vbs">
      <system-out>needs review
warning[versioned-progid]: SQLXMLBulkLoad.SQLXMLBulkLoad.3.0 works only where that old version is installed
 --&gt; www/load.vbs:1:28
  |
1 | Set loader = CreateObject(&quot;SQLXMLBulkLoad.SQLXMLBulkLoad.3.0&quot;)
  |                            ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  = help: use SQLXMLBulkLoad.SQLXMLBulkLoad.4.0
</system-out>
    </testcase>
  </testsuite>
  <testsuite name="www/s.xdr" tests="1" failures="0" errors="0">
    <testcase classname="www/s.xdr" name="s.xdr" file="www/s.xdr">
      <system-out>clean</system-out>
    </testcase>
  </testsuite>
</testsuites>
