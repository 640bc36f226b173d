<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="timetable.rnc"?>
<timetable xmlns="urn:example:timetable" line="Harbour line">
  <stop id="quay" step-free="yes">Town Quay</stop>
  <stop id="fort">Old Fort</stop>
  <stop id="light" step-free="no">Lighthouse</stop>
  <trip days="weekdays">
    <fare currency="EUR">3.20</fare>
    <call stop="quay" at="07:15:00"/>
    <call stop="fort" at="07:27:00"/>
    <call stop="light" at="07:45:00"/>
  </trip>
  <trip days="weekends">
    <fare currency="EUR">2.50</fare>
    <call stop="quay" at="10:00:00"/>
    <call stop="light" at="10:25:00"/>
  </trip>
</timetable>
