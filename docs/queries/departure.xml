<all name="departure">
  <check name="engine" passed="yes"/>
  <any name="navigation">
    <check name="radar" passed="no"/>
    <all name="by eye">
      <check name="daylight" passed="yes"/>
      <check name="lookout" passed="yes"/>
    </all>
  </any>
  <any name="radio">
    <check name="main set" passed="no"/>
    <check name="spare set" passed="no"/>
  </any>
</all>
