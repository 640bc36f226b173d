<shelf>
  <book isbn="0262033844"><title>Tides</title><price>12.50</price></book>
  <book isbn="0521196132"><title>Knots &amp; Splices</title></book>
  <book isbn="0201038013"><title>Fog Signals</title><price>8</price></book>
</shelf>
