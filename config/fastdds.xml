<?xml version="1.0" encoding="UTF-8"?>
<!--
  4 MB socket buffers for Fast DDS, so that a large fleet's reports are not dropped between two reads.
  The transports and the discovery range stay as they are. The kernel must allow the size: see sysctl.conf.

    export FASTRTPS_DEFAULT_PROFILES_FILE=$(ros2 pkg prefix crest)/share/crest/config/fastdds.xml
-->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <participant profile_name="crest" is_default_profile="true">
      <rtps>
        <sendSocketBufferSize>4194304</sendSocketBufferSize>
        <listenSocketBufferSize>4194304</listenSocketBufferSize>
      </rtps>
    </participant>
  </profiles>
</dds>
