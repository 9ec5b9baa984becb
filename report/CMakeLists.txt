costshift_layer(report)
target_link_libraries(costshift_report PRIVATE costshift_config costshift_graph fmt::fmt)
