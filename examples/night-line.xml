<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE timetable SYSTEM "timetable.dtd" [
  <!ENTITY fare "<fare currency='EUR'>4.00</fare>">
]>
<timetable xmlns="urn:example:timetable" line="Night line">
  <stop id="quay">Town Quay</stop>
  <stop id="fort">Old Fort</stop>
  <trip days="daily">
    &fare;
    <call stop="quay" at="23:30:00"/>
    <call stop="fort" at="23:42:00"/>
  </trip>
</timetable>
