cmake_minimum_required(VERSION 3.21)
project(crest)

option(CREST_INTERFACES_ONLY "Build the messages and services alone, which needs no Go" OFF)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/msgs" msgs/msg/*.msg msgs/srv/*.srv)
list(TRANSFORM interfaces PREPEND "${PROJECT_SOURCE_DIR}/msgs:")
rosidl_generate_interfaces(crest ${interfaces} DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)
ament_export_dependencies(rosidl_default_runtime)

if(NOT CREST_INTERFACES_ONLY)
  find_package(rcl REQUIRED)
  find_package(rosidl_typesupport_introspection_c REQUIRED)

  # The binding names its libraries itself. It needs to be told where they and the headers are.
  add_library(binding INTERFACE)
  target_link_libraries(binding INTERFACE rcl::rcl rosidl_typesupport_introspection_c::rosidl_typesupport_introspection_c)
  set(headers "$<REMOVE_DUPLICATES:$<TARGET_PROPERTY:binding,INTERFACE_INCLUDE_DIRECTORIES>>")
  # Go's build cache does not see headers outside the package, so another rcl must show in the flags.
  set(cgo_cflags "-O2 -DCREST_RCL_VERSION=${rcl_VERSION} '-I$<JOIN:${headers},' '-I>'")
  set(cgo_ldflags "")
  foreach(library rcl rcl_yaml_param_parser rcutils rmw rosidl_runtime_c)
    string(APPEND cgo_ldflags " '-L$<TARGET_FILE_DIR:${library}::${library}>'")
  endforeach()

  # For go test, go vet and editors: source this file.
  file(GENERATE OUTPUT cgo.sh CONTENT "export CGO_ENABLED=1 CGO_CFLAGS=\"${cgo_cflags}\" CGO_LDFLAGS=\"${cgo_ldflags}\"\n")

  # It runs on every build: Go knows best what has changed.
  add_custom_target(crest_binary ALL
    COMMAND "${CMAKE_COMMAND}" -E env CGO_ENABLED=1 "CGO_CFLAGS=${cgo_cflags}" "CGO_LDFLAGS=${cgo_ldflags}"
      "${CMAKE_COMMAND}" "-DOUTPUT=${PROJECT_BINARY_DIR}/bin/crest" -P cmake/build_go.cmake
    BYPRODUCTS "${PROJECT_BINARY_DIR}/bin/crest"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    VERBATIM)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/bin/crest" DESTINATION lib/crest)
  install(DIRECTORY launch config DESTINATION share/crest PATTERN __pycache__ EXCLUDE PATTERN test EXCLUDE)
endif()

ament_package()
