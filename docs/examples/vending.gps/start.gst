<?xml version="1.0" encoding="UTF-8"?>
<gxl xmlns="http://www.gupro.de/GXL/gxl-1.0.dtd">
  <graph id="start">
    <node id="m"/>
    <node id="a"/>
    <node id="b"/>
    <edge from="m" to="m"><attr name="label"><string>type:Machine</string></attr></edge>
    <edge from="m" to="m"><attr name="label"><string>let:credit = 0</string></attr></edge>
    <edge from="a" to="a"><attr name="label"><string>type:Can</string></attr></edge>
    <edge from="b" to="b"><attr name="label"><string>type:Can</string></attr></edge>
    <edge from="m" to="a"><attr name="label"><string>holds</string></attr></edge>
    <edge from="m" to="b"><attr name="label"><string>holds</string></attr></edge>
  </graph>
</gxl>
