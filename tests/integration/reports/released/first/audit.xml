<?xml version="1.0" encoding="UTF-8"?>
<!--
1 schema: 1 clean.
1 schema is used by no audited file.
1 other file: 1 needs review.
1 probe: 1 identical.
Compared 2 mapped nodes; no queries of yours were given or found.
The SQL comes from a model built on Microsoft's documentation, not from SQLXML itself.
The comparison covers XPath queries; it does not cover bulk load or updategrams.
Passed: 1 warning.
-->
<testsuites name="xdr2xsd audit" tests="2" failures="0" errors="0">
  <testsuite name="www/load.vbs" tests="1" failures="0" errors="0">
    <testcase classname="www/load.vbs" name="load.vbs" file="www/load.vbs">
      <system-out>needs review
warning[versioned-progid]: SQLXMLBulkLoad.SQLXMLBulkLoad.3.0 is bound to an old version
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
