# Read by HiGHS's own CMake project when tools/highs.py builds it.

# Other copies of HiGHS may be loaded into the same process.
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# With a section for each function, the linker can leave out what feasor never calls.
set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG -ffunction-sections")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG -ffunction-sections")

# Compiles each folder as one unit. What feasor hardly runs is not optimized, and makes two units,
# since the names in ipm/hipo clash with the others'.
function(feasor_group_highs_sources)
  set(unused "^(interfaces|io|pdlp|qpsolver|model)/|External|ICrash|Iis|Ranging|Deprecated|Test")
  get_target_property(sources highs SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.(cc|cpp)$")
  foreach(source IN LISTS sources)
    string(REGEX MATCH "^[A-Za-z_]+" group "${source}")
    if(source MATCHES "^ipm/hipo/")
      set(group hipo)
    elseif(source MATCHES "${unused}")
      set(group unused)
    endif()
    set_source_files_properties("${PROJECT_SOURCE_DIR}/highs/${source}" TARGET_DIRECTORY highs
                                PROPERTIES UNITY_GROUP "${group}")
  endforeach()
  set(units "${PROJECT_BINARY_DIR}/highs/CMakeFiles/highs.dir/Unity")
  set_source_files_properties("${units}/unity_hipo_cxx.cxx" "${units}/unity_unused_cxx.cxx"
                              TARGET_DIRECTORY highs PROPERTIES COMPILE_OPTIONS -O0)
  set_target_properties(highs PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
                        UNITY_BUILD_UNIQUE_ID HIGHS_UNITY_ID)
endfunction()
if(PROJECT_IS_TOP_LEVEL)
  cmake_language(DEFER CALL feasor_group_highs_sources)
endif()
