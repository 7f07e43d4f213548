<!-- Illustrative. -->
<testsuite name="flight software">
  <testcase classname="abort" name="one_gyro_over_limit"/>
  <testcase classname="abort" name="two_gyros_over_limit"><flakyFailure message="no command within 20 ms"/></testcase>
  <testcase classname="telemetry" name="frame_counter_wraps"><skipped/></testcase>
</testsuite>
