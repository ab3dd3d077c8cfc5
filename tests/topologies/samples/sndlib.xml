<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="A"><coordinates><x>0.0</x><y>0.0</y></coordinates></node>
   <node id="B"><coordinates><x>0.0</x><y>45.0</y></coordinates></node>
   <node id="C"><coordinates><x>0.0</x><y>90.0</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1">
    <source>A</source><target>B</target><routingCost>4.5</routingCost>
    <preInstalledModule><capacity>622.0</capacity><cost>0.0</cost></preInstalledModule>
   </link>
   <link id="L2"><source>B</source><target>C</target><routingCost>2.0</routingCost></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>A</source><target>C</target><demandValue>195.0</demandValue></demand>
 </demands>
</network>
