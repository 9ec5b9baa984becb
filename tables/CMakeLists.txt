costshift_layer(tables)
target_link_libraries(costshift_tables PUBLIC costshift_platform PRIVATE TBB::tbb hwy::hwy)
# Highway can dispatch only one file of a translation unit.
set_source_files_properties(gibbs.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
