# The settings that every target of this project shares. None reaches a consumer.
function(feasor_configure target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}")
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
    $<$<BOOL:${FEASOR_WARNINGS_AS_ERRORS}>:-Werror>)
  # On Arm, GCC notes each function whose arguments GCC 9 passed in another way.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
  # GCC 12 reports overlaps that are not there whenever a std::string is concatenated.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 20 CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF)
endfunction()

# Programs keep compiling against later releases, but the C++ structs grow. So each minor release
# has a soname of its own.
function(feasor_version_library target)
  set_target_properties(${target} PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endfunction()

# A Fortran library, whose module files go into this folder and are installed.
function(feasor_configure_fortran target modules)
  set_target_properties(${target} PROPERTIES
    Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON INSTALL_RPATH "$ORIGIN")
  feasor_version_library(${target})
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/feasor/fortran>)
  if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
    # -frecursive keeps local variables on the stack, so that threads can solve at once.
    target_compile_options(${target} PRIVATE
      "$<$<COMPILE_LANGUAGE:Fortran>:-std=f2018;-frecursive>" -Wall -Wextra $<$<BOOL:${FEASOR_WARNINGS_AS_ERRORS}>:-Werror>)
  endif()
  install(DIRECTORY "${modules}/" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/feasor/fortran")
endfunction()

# For code that does no heavy arithmetic, and compiles much faster at a lower level. The sanitizers'
# builds pay far more for each level, and take one less.
function(feasor_limit_optimization target level)
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=" AND level GREATER 0)
    math(EXPR level "${level} - 1")
  endif()
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O${level}>)
endfunction()

# feasor_compile_in_groups(TARGET [PATTERN...]): compiles the folders and files that match each
# pattern as one unit, and the rest as another. Most of a file's compile time goes to the standard
# headers and templates, which a unit pays for once. A file's private names must then differ from
# those of its group.
function(feasor_compile_in_groups target)
  if(NOT FEASOR_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(source "${source}" ABSOLUTE)
    file(RELATIVE_PATH relative "${CMAKE_CURRENT_SOURCE_DIR}" "${source}")
    set(group rest)
    foreach(pattern IN LISTS ARGN)
      if(relative MATCHES "^(${pattern})[/.]")
        string(MAKE_C_IDENTIFIER "${pattern}" group)
        break()
      endif()
    endforeach()
    # Clang's analyzer looks into included sources only under this name.
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "UnifiedSource_${group}")
  endforeach()
endfunction()

# Tells one source what `build_info` reports.
function(feasor_describe_build source)
  set(options "")
  foreach(name HiGHS ISA-L GeographicLib utf8proc Fortran MPI PETSc)
    string(TOUPPER "FEASOR_WITH_${name}" option)
    string(REPLACE "-" "" option "${option}")
    if(${option})
      list(APPEND options "${name}")
    endif()
  endforeach()
  list(JOIN options ", " options)
  if(NOT options)
    set(options none)
  endif()
  set_property(SOURCE "${source}" PROPERTY COMPILE_DEFINITIONS
    FEASOR_VERSION="${PROJECT_VERSION}" "FEASOR_OPTIONS=\"${options}\""
    "FEASOR_COMPILER=\"${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}\"")
endfunction()
