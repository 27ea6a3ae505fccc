set(sources feasor_c.f90 feasor_views.f90 feasor.f90)
set(modules "${CMAKE_CURRENT_BINARY_DIR}/modules")
file(MAKE_DIRECTORY "${modules}")

add_library(feasor_fortran ${sources})
add_library(feasor::fortran ALIAS feasor_fortran)
feasor_configure_fortran(feasor_fortran "${modules}")
set_target_properties(feasor_fortran PROPERTIES EXPORT_NAME fortran)
target_link_libraries(feasor_fortran PUBLIC feasor)

install(TARGETS feasor_fortran EXPORT feasor)
# A module file suits only the compiler that wrote it, so the sources go along.
install(FILES ${sources} feasor_arguments.inc feasor_calls.inc feasor_continuous.inc
        feasor_functions.inc feasor_linear.inc feasor_localize.inc feasor_project.inc
        feasor_records.inc
        DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/feasor/fortran")
