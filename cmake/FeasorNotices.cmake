# Installs the notices of the libraries that are compiled into feasor, from their own packages.
# tools/wheel.sh adds those of the shared libraries that it puts into a wheel.
set(notices "${CMAKE_INSTALL_DOCDIR}/notices")
if(SKBUILD)
  set(notices feasor/notices)
endif()

# feasor_install_notices(NAME PATTERN...)
function(feasor_install_notices name)
  file(GLOB found ${ARGN})
  if(NOT found)
    message(STATUS "No notice of ${name} was found. Add it before you pass binaries on.")
  endif()
  foreach(link IN LISTS found)
    get_filename_component(file_name "${link}" NAME)
    file(REAL_PATH "${link}" path)
    install(FILES "${path}" DESTINATION "${notices}/${name}" RENAME "${file_name}")
  endforeach()
endfunction()

feasor_install_notices(Eigen /usr/share/doc/libeigen3-dev/copyright)
feasor_install_notices(Highway /usr/share/doc/libhwy-dev/copyright)
feasor_install_notices(fmt /usr/share/doc/libfmt-dev/copyright)
feasor_install_notices(nanoflann /usr/share/doc/libnanoflann-dev/copyright)
feasor_install_notices(nlohmann-json /usr/share/doc/nlohmann-json3-dev/copyright)
if(FEASOR_BUILD_CLI)
  feasor_install_notices(CLI11 /usr/share/doc/libcli11-dev/copyright)
endif()
if(FEASOR_WITH_HIGHS)
  feasor_install_notices(HiGHS "${highs_DIR}/../../../share/doc/HIGHS/LICENSE*")
endif()
if(SKBUILD)
  feasor_install_notices(nanobind "${nanobind_DIR}/../../nanobind-*.dist-info/licenses/*"
                         "${nanobind_DIR}/../../nanobind-*.dist-info/LICENSE")
  # It comes with nanobind, and has its notice only at the head of each source.
  feasor_install_notices(robin-map "${nanobind_DIR}/../ext/robin_map/include/tsl/robin_map.h")
  # Debian's notices refer to these for the longer licences, which a wheel's user may not have.
  feasor_install_notices(common-licenses /usr/share/common-licenses/*-[0-9]*)
endif()
