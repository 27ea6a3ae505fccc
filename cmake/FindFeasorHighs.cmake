# HiGHS, as the target feasor::highs. The copy that tools/highs.py has built comes first, since it
# is static and hides its symbols. Set highs_DIR to choose another.
set(feasor_cache "$ENV{XDG_CACHE_HOME}")
if(NOT feasor_cache)
  set(feasor_cache "$ENV{HOME}/.cache")
endif()
file(GLOB feasor_highs_hints "${feasor_cache}/feasor/highs-*-${CMAKE_SYSTEM_PROCESSOR}")
list(SORT feasor_highs_hints COMPARE NATURAL ORDER DESCENDING)
find_package(highs 1.16 CONFIG QUIET HINTS ${feasor_highs_hints})
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FeasorHighs REQUIRED_VARS highs_CONFIG VERSION_VAR highs_VERSION
  REASON_FAILURE_MESSAGE "Install HiGHS 1.16 or later, or let tools/highs.py build it.")

# FEASOR_HIGHS_LIBRARIES has its files, in the order in which they are linked.
if(FeasorHighs_FOUND)
  set(FEASOR_HIGHS_LIBRARIES "")
  get_target_property(FEASOR_HIGHS_TYPE highs::highs TYPE)
  foreach(part highs::highs highs::highs_extras)
    if(TARGET ${part} AND (part STREQUAL "highs::highs" OR FEASOR_HIGHS_TYPE STREQUAL "STATIC_LIBRARY"))
      get_target_property(location ${part} LOCATION)
      list(APPEND FEASOR_HIGHS_LIBRARIES "${location}")
    endif()
  endforeach()
  if(NOT TARGET feasor::highs)
    add_library(feasor::highs INTERFACE IMPORTED)
    set_target_properties(feasor::highs PROPERTIES INTERFACE_LINK_LIBRARIES highs::highs)
  endif()
endif()
