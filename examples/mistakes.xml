<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="timetable.rnc"?>
<timetable xmlns="urn:example:timetable" line="Island line">
  <stop id="quay" stepfree="yes">Town Quay</stop>
  <stop id="isle">Seal Island</stop>
  <trip days="daily">
    <fare currency="EUR">5.125</fare>
    <call stop="quay" at="09:00:00"/>
    <call stop="isle" at="09:40:00"/>
  </trip>
</timetable>
