<testsuite tests="2" failures="0">
<testcase classname="driver" name="watchdog" time="1"><properties><property name="verifies" value="VLV-090"/></properties></testcase>
<testcase classname="driver" name="telemetry" time="1"/>
</testsuite>
