<body>
  <h1 id="sailing">Sailing</h1>
  <h2>Casting off</h2>
  <p>Bow line last.</p>
  <aside><h2>In fog</h2></aside>
  <h2>Mooring</h2>
  <div><h1 id="safety">Safety</h1></div>
  <h2>Life rafts</h2>
  <p>Two on each side.</p>
</body>
