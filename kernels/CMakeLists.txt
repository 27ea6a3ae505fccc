set(simd_sources clipped_rows.cpp dual_columns.cpp optimality.cpp power.cpp products.cpp
                 row_loss.cpp supernodes.cpp vector.cpp)
target_sources(feasor_objects PRIVATE buffer.cpp floating_point.cpp parallel.cpp stopping.cpp
               ${simd_sources})
# Highway includes each of these again for every SIMD target, which GCC cannot do behind other
# sources or a precompiled header.
set_source_files_properties(${simd_sources} ../solvers/project/exact/active_set.cpp
  TARGET_DIRECTORY feasor_objects PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
# The few processors with SSSE3 but without SSE4 run the scalar kernels.
target_compile_definitions(feasor_objects PUBLIC HWY_DISABLED_TARGETS=HWY_SSSE3)
