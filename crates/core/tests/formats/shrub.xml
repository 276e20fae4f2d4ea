<?xml version="1.0" encoding="windows-1250"?>
<lsystem>
  <name>Keř</name>
  <iteration>2</iteration>
  <length>1.5</length>
  <thickness>2</thickness>
  <angle><U>22.5</U><L>40</L><H>90</H></angle>
  <axiom>F</axiom>
  <rule><formula>F->G[+F][&F]/[^F][&amp;F]</formula></rule>
  <information/>
</lsystem>
