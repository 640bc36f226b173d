<html xmlns="http://www.w3.org/1999/xhtml" lang="en">
  <head><title>Ferry handbook</title></head>
  <body>
    <h1 id="sailing">Sailing</h1>
    <h2 id="off">Casting <em>off</em></h2>
    <p>Bow line last.</p>
    <h2 id="fog">In <a href="weather.html">fog</a></h2>
    <h1 id="safety">Safety</h1>
  </body>
</html>
