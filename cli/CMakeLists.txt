add_library(feasor_commands OBJECT
  run/command.cpp
  commands/conflict.cpp
  commands/feasible.cpp
  commands/generate.cpp
  commands/info.cpp
  commands/localize.cpp
  commands/maxfs.cpp
  commands/minimize.cpp
  commands/project.cpp
  input/inputs.cpp
  run/system.cpp
  main.cpp
  output/chart.cpp
  reports/conflict_report.cpp
  output/csv.cpp
  output/json.cpp
  reports/localize_report.cpp
  reports/maxfs_report.cpp
  reports/network_plot.cpp
  reports/page_report.cpp
  output/reference.cpp
  output/standard_output.cpp
  output/svg.cpp
  run/memory_guard.cpp
  run/run.cpp
  run/watcher.cpp)
feasor_configure(feasor_commands)
feasor_compile_in_groups(feasor_commands)
feasor_limit_optimization(feasor_commands 1)
target_link_libraries(feasor_commands PUBLIC feasor::feasor fmt::fmt
                      PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)

function(feasor_add_command target name ranks_source)
  add_executable(${target} ${ranks_source})
  feasor_configure(${target})
  feasor_limit_optimization(${target} 1)
  target_link_libraries(${target} PRIVATE feasor_commands)
  file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}"
    INSTALL_RPATH "$ORIGIN/${bin_to_lib}" INSTALL_RPATH_USE_LINK_PATH ON)
  if(SKBUILD)
    install(TARGETS ${target} DESTINATION "${SKBUILD_SCRIPTS_DIR}")
  else()
    install(TARGETS ${target})
  endif()
endfunction()

feasor_add_command(feasor_cli feasor ranks/ranks_alone.cpp)
if(FEASOR_WITH_MPI)
  feasor_add_command(feasor_mpi_cli feasor-mpi ranks/ranks_mpi.cpp)
  target_link_libraries(feasor_mpi_cli PRIVATE feasor::mpi)
  add_dependencies(feasor_cli feasor_mpi_cli)
endif()

# The command writes its own man page and completion, so they are made when it is installed.
if(NOT SKBUILD AND NOT CMAKE_CROSSCOMPILING)
  install(CODE "
    foreach(flag man completion)
      execute_process(COMMAND \"$<TARGET_FILE:feasor_cli>\" --\${flag} COMMAND_ERROR_IS_FATAL ANY
                      OUTPUT_FILE \"${CMAKE_CURRENT_BINARY_DIR}/feasor.\${flag}\")
    endforeach()")
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/feasor.man" RENAME feasor.1
          DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/feasor.completion" RENAME feasor
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endif()
