set(sources feasor_c.f90 feasor_views.f90 feasor.f90)
set(modules "${CMAKE_CURRENT_BINARY_DIR}/modules")
file(MAKE_DIRECTORY "${modules}")

add_library(feasor_fortran ${sources})
add_library(feasor::fortran ALIAS feasor_fortran)
set_target_properties(feasor_fortran PROPERTIES
  EXPORT_NAME fortran Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON
  INSTALL_RPATH "$ORIGIN")
feasor_version_library(feasor_fortran)
target_link_libraries(feasor_fortran PUBLIC feasor)
target_include_directories(feasor_fortran PUBLIC
  $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/feasor/fortran>)
if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
  # -frecursive keeps local variables on the stack, so that threads can solve at once.
  target_compile_options(feasor_fortran PRIVATE
    -std=f2018 -frecursive -Wall -Wextra $<$<BOOL:${FEASOR_WARNINGS_AS_ERRORS}>:-Werror>)
endif()

install(TARGETS feasor_fortran EXPORT feasor)
# A module file suits only the compiler that wrote it, so the sources go along.
install(DIRECTORY "${modules}/" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/feasor/fortran")
install(FILES ${sources} feasor_project.inc
        DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/feasor/fortran")
