# Builds the Go module of the working directory, with the tag ros2:
#   cmake -DOUTPUT=FILE -P build_go.cmake
# It runs at build time, so that it sees a Go installed after a failed build, and the user who builds.
cmake_minimum_required(VERSION 3.21)

file(STRINGS go.mod needed REGEX "^go ")
string(REPLACE "go " "" needed "${needed}")

# The first Go that is new enough wins, and otherwise the newest.
cmake_path(CONVERT "$ENV{PATH}" TO_CMAKE_PATH_LIST folders)
file(GLOB packaged /usr/lib/go-*/bin)
set(version 0)
foreach(folder IN LISTS folders ITEMS /usr/local/go/bin /snap/bin ${packaged})
  if(version VERSION_LESS needed AND EXISTS "${folder}/go")
    execute_process(COMMAND "${CMAKE_COMMAND}" -E env GOTOOLCHAIN=local "${folder}/go" version OUTPUT_VARIABLE said ERROR_QUIET)
    if(said MATCHES " go([0-9]+[.0-9]*)" AND CMAKE_MATCH_1 VERSION_GREATER version)
      set(go "${folder}/go")
      set(version "${CMAKE_MATCH_1}")
    endif()
  endif()
endforeach()
# From 1.21 on, Go downloads the toolchain that go.mod asks for.
if(version VERSION_LESS 1.21)
  message(FATAL_ERROR "Go ${needed} or later was not found. Install it as docs/integrator/ros.md says, "
    "or build the interfaces alone with --cmake-args -DCREST_INTERFACES_ONLY=ON.")
endif()

set(build "${go}" build -tags ros2 -o "${OUTPUT}")
execute_process(COMMAND ${build} . RESULT_VARIABLE failed ERROR_VARIABLE errors)
# Git refuses to read a checkout that another user owns. All that is lost is the commit in crest --version.
if(errors MATCHES "error obtaining VCS status")
  execute_process(COMMAND ${build} -buildvcs=false . RESULT_VARIABLE failed ERROR_VARIABLE errors)
endif()
if(failed)
  message(NOTICE "${errors}")
  message(FATAL_ERROR "${go}, which is Go ${version}, could not build a module that needs Go ${needed}.")
endif()
