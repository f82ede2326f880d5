<?xml version="1.0"?>
<!-- A benchmark definition to start from. See docs/suites.md. -->
<benchmark tool="toolinfo.rangifer" walltimelimit="10 s" memlimit="4 GB" cpuCores="2">
  <rundefinition name="auto"/>
  <tasks name="examples">
    <include>../../examples/*.trs</include>
  </tasks>
  <columns>
    <column title="route">route</column>
    <column title="queries">smt_queries</column>
  </columns>
</benchmark>
