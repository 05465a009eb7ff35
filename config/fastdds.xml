<?xml version="1.0" encoding="UTF-8"?>
<!--
  A Fast DDS profile for a network that passes multicast; docs/networks.md says how to apply it.
  By default each process sends its announcement to the multicast group, and then a copy to every process that it knows.
  Processes that have this profile spare each other the copies. No period or time-out changes.
-->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="stcq_quiet_discovery" is_default_profile="true">
    <rtps>
      <builtin>
        <avoid_builtin_multicast>false</avoid_builtin_multicast>
      </builtin>
    </rtps>
  </participant>
</profiles>
